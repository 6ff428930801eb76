import csv
import json
from pathlib import Path

import numpy as np
import pytest
from small_families import small_family

import towerray
from towerray.model import Design
from towerray.problem import compile_problem, load_design, load_problem, stored_document
from towerray.problem.variants import tower_of
from towerray.search.family import mended, screening, side_by_side_demands
from towerray.verdict.check import Check
from towerray.verdict.verdict import full_verdict

CASE = Path(__file__).parents[1] / "data" / "cases" / "usage" / "05-family-400kv.yaml"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("family") / "run"
    return towerray.optimize(small_family(), out=out, chains=2, steps=60, workers=0)


def feet(check):
    problem = check.basic_tower.problem
    points = problem.structure.coordinates(check.basic_tower.design.values)
    return points[problem.structure.fixed.all(axis=1)], points


def test_the_usual_variants_of_case_05_are_listed():
    problem = load_problem(CASE)
    names = {variant.name for variant in problem.family.variants}
    assert len(names) == 3 * (4 + 8 + 1)
    assert {"body+6_legs+3", "body+0_legs+3+3-1.5+3", "body+3_legs-1.5+3-1.5-1.5"} <= names
    assert {"wind+x", "wind+x.least"} <= set(problem.loading.load_case_names)


def test_each_foot_lies_on_its_legs_line():
    # The half width grows by 0.9 in 9 m, so by 0.1 for each metre further down.
    supports, points = feet(towerray.check(small_family(), variant="body+2_legs+1+0+0+0"))
    assert np.ptp(points[:, 2]) == pytest.approx(13)
    expected = [[1.8, 1.8, 0], [-1.7, 1.7, 1], [-1.7, -1.7, 1], [1.7, -1.7, 1]]
    assert supports == pytest.approx(np.array(expected))


def test_the_basic_variant_is_the_tower_without_extensions():
    plain = small_family()
    del plain["tower"]["body_extensions"], plain["tower"]["leg_extensions"]
    one, other = towerray.check(plain), towerray.check(small_family(), variant="body+0_legs+0")
    assert other.weight == pytest.approx(one.weight)
    assert other.max_utilisation == pytest.approx(one.max_utilisation)


def test_the_weight_is_that_of_the_average_tower_used():
    family = small_family("martinez2014", body_extensions={0: 3, 2: 1}, leg_extensions={0: 9, 1: 1})
    check = towerray.check(family)
    weights = {row["name"]: row["weight"] for row in check.family}
    expected = sum(
        a * b * weights[f"body+{body}_legs+{leg}"]
        for body, a in ((0, 0.75), (2, 0.25))
        for leg, b in ((0, 0.9), (1, 0.1))
    )
    assert check.weight == pytest.approx(expected)
    assert sum(part["weight"] * part["per_tower"] for part in check.parts) == pytest.approx(
        expected
    )


@pytest.mark.slow
@pytest.mark.ci
def test_every_variant_of_a_confirmed_family_passes_by_itself(run):
    assert run.feasible
    assert sorted(chain.verdict for chain in run.chains) == ["confirmed", "passed over"]
    listed = run.best.as_dict()["family"]
    assert len(listed) == 2 * (2 + 8 + 1)
    for row in listed[::4]:
        alone = towerray.check(small_family(), run.folder / "best.json", variant=row["name"])
        assert alone.feasible
        assert (alone.weight, alone.max_utilisation) == pytest.approx(
            (row["weight"], row["max_utilisation"])
        )


@pytest.mark.slow
@pytest.mark.ci
def test_a_part_that_only_one_body_has_fails_the_family_and_is_mended(run):
    design = json.loads((run.folder / "best.json").read_text())
    design["sections"]["body+2_leg+1.diagonal"] = "L40x4"
    family = small_family()
    family["hypotheses"]["broken"]["m3.right"] = [0, 60, -10]
    check = towerray.check(family, design)
    failure = next(item for item in check.failures if item.group == "body+2_leg+1.diagonal")
    assert failure.variant.startswith("body+2_legs")
    problem, verdict = check.verdict.problem, check.verdict
    again = full_verdict(problem, mended(verdict))
    group = problem.structure.group_names.index(failure.group)
    ones = np.ones(len(problem.structure.group_names))
    assert again.over_targets(ones)[group] < 1 < verdict.over_targets(ones)[group]


@pytest.mark.slow
@pytest.mark.ci
def test_the_screening_finds_nearly_the_forces_of_the_full_verdict(run):
    problem = run.best.verdict.problem
    design = load_design(problem, run.folder / "best.json")
    full = side_by_side_demands(full_verdict(problem, design)).forces
    quick = screening(problem, design).searched.envelope.forces
    assert ((full - quick) * [[1], [-1]] >= -1e-6).all()
    assert quick == pytest.approx(full, abs=0.02 * abs(full).max())


@pytest.mark.slow
@pytest.mark.ci
def test_the_report_and_the_bill_go_part_by_part(run, tmp_path):
    page = (run.folder / "report.html").read_text()
    assert "body+2_legs+1+0+0+0" in page and "Foot uplift, kN" in page
    out = towerray.export(
        small_family(), run.folder / "best.json", format="csv", out=tmp_path / "t"
    )
    with (out / "bill-of-materials.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    for part in run.best.parts:
        listed = sum(float(row["weight (kg)"]) for row in rows if row["part"] == part["name"])
        assert listed == pytest.approx(part["weight"])


@pytest.mark.slow
def test_a_family_run_resumes_from_its_folder(run):
    assert towerray.resume(run.folder).weight == run.weight


def test_the_cap_on_profiles_counts_every_part():
    family = small_family("martinez2014") | {"fabrication": {"max_profiles": 2}}
    problem = compile_problem(family)
    sections = np.full(len(problem.structure.group_names), 7)
    for name, row in (("body+0_leg+0.hip", 5), ("body+2_leg+0.hip", 6)):
        sections[problem.structure.group_names.index(name)] = row
    verdict = full_verdict(problem, Design(problem.structure.variables.start, sections))
    assert max(tower.by_check["profiles"][0] for tower in verdict.towers) == 1
    cap = next(item for item in Check(verdict).governing if item.check == "profiles")
    assert cap.utilisation == 1.5 <= verdict.max_utilisation
    assert (cap.demand, cap.variant) == (3, None)


@pytest.mark.parametrize(
    "lowest",
    [
        {"type": "zigzag", "height": 3, "panels": 2, "staggered": True},
        {"type": "x", "height": 3, "parts": 2},
        {"type": "inverted-k", "height": 3},
        {"type": "braced-x", "height": 3},
    ],
)
def test_a_body_extension_suits_any_lowest_module(lowest):
    family = small_family()
    del family["tower"]["leg_extensions"]
    family["tower"]["modules"][0] = lowest
    short, tall = towerray.check(family).family
    assert (short["height"], tall["height"]) == pytest.approx((10, 12))
    assert tall["weight"] > short["weight"]


def test_options_of_the_lowest_module_reach_its_legs():
    problem = compile_problem(small_family(groups={"m1.leg": {"fixed": "L80x7"}}))
    tower = tower_of(problem, problem.family.variants[-1])
    sections = towerray.check(stored_document(tower.problem)).design["sections"]
    assert {s for g, s in sections.items() if g.startswith("body") and g.endswith(".leg")} == {
        "L80x7"
    }


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"body_extensions": [-3, 0]}, "body_extensions: .*leaves too little"),
        ({"leg_extensions": [-2.9, 0]}, "leaves too little"),
        ({"leg_extensions": 3}, "list heights"),
        ({"body_extensions": {3: 0}}, "body_extensions"),
    ],
)
def test_bad_extensions_are_refused(change, words):
    with pytest.raises(towerray.InputError, match=words):
        towerray.check(small_family(**change))


def test_an_unknown_variant_is_refused_with_the_nearest():
    with pytest.raises(towerray.InputError, match=r"body\+2_legs\+1"):
        towerray.check(small_family(), variant="body+2_leg+1")
    with pytest.raises(towerray.InputError, match="single tower"):
        towerray.check("truss10-size", variant="body+0_legs+0")
