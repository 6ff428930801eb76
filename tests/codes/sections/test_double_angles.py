import csv
import json

import numpy as np
import pytest
from section_bars import CASES, bar, capacities

import towerray
from towerray.model.units import INCH

CASE = CASES / "field" / "other-shapes.yaml"


def test_two_angles_back_to_back_act_as_one(tmp_path):
    again = towerray.export(CASE, format="truss", out=tmp_path / "again.yaml")
    for problem in (CASE, again):
        check = towerray.check(problem)
        assert capacities(problem)["compression"] == pytest.approx(104.9, abs=0.06)
        assert check.weight == pytest.approx(32.54, abs=0.01)
        assert check.feasible and check.design["sections"] == {"strut": "2L60x6"}


def test_stitches_and_constants_are_reported(tmp_path):
    # 50 times the least radius of one L60x6, 11.7 mm, so six bays in 3 m
    assert towerray.check(CASE).as_dict()["stitches"] == {"strut": pytest.approx(0.585, abs=2e-3)}
    folder = towerray.export(CASE, format="csv", out=tmp_path / "csv")
    bill = (folder / "bill-of-materials.csv").read_text(encoding="utf-8-sig").splitlines()
    assert next(csv.DictReader(bill))["stitches"] == "5"
    model = towerray.export(CASE, format="model", out=tmp_path / "model.json")
    (member,) = json.loads(model.read_text())["members"]
    assert [member["area"], member["I_min"]] == pytest.approx([13.82e-4, 2 * 22.79e-8], rel=2e-3)


@pytest.mark.parametrize("eccentric_ends", [0, 2])
@pytest.mark.parametrize(
    ("section", "check", "expected"),
    [
        ("2L100x10", "compression", 354),
        ("2L100x10 cruciform", "compression", 501),
        ("2L100x10 cruciform", "torsional buckling", 874),
    ],
)
def test_worked_examples(section, check, expected, eccentric_ends):
    rules = {"code": "en1993", "stitch_slenderness": 41}
    bolts = {"number": 4, "size": "M20"}
    problem = bar(4000, rules=rules, section=section, eccentric_ends=eccentric_ends, bolts=bolts)
    assert capacities(problem)[check] == pytest.approx(expected, rel=3e-3)


def test_stitches_weaken_the_axis_between_the_angles():
    def slenderness(stitches):
        rules = {"code": "en1993", "stitch_slenderness": stitches}
        lengths = {"weak": 0.7, "parallel": 1}
        problem = bar(6000, rules=rules, section="2L100x10 star", buckling_lengths=lengths)
        return 180 * towerray.check(problem).basic_tower.by_check["member slenderness"][0]

    # About a leg, i = √(30.4² + 33.2²) = 45.0 mm
    assert slenderness(10) == pytest.approx(np.hypot(6000 / 45.0, 10), rel=3e-3)
    assert slenderness(50) == pytest.approx(np.hypot(6000 / 45.0, 50), rel=3e-3)


@pytest.mark.parametrize(
    ("section", "through", "between", "polar", "wide"),
    [("2L4x4x1/4", 1.25, 1.78, 2.37, 8.375), ("2L4x3x1/4", 1.27, 1.27, 2.11, 6.375)],
)
def test_properties_agree_with_the_aisc_tables(section, through, between, polar, wide):
    offer = {"file": "angles-aisc", "only": [section], "gap": "0.375 in"}
    catalog = towerray.check(bar(catalog=offer)).verdict.problem.sizing.catalog
    radii = np.ravel(catalog.pairs[-3:]) / INCH
    assert catalog.labels == (section,) and catalog.width / INCH == pytest.approx([wide])
    assert [*radii[:2], np.linalg.norm(radii)] == pytest.approx([through, between, polar], rel=0.01)


def test_a_short_cruciform_twists_under_asce10():
    # N_T = G·2J/i0² = 2780 kN is an Euler stress, for the parabola at Fy = 275 MPa.
    found = capacities(bar(600, rules="asce10", section="2L100x10 cruciform"))["compression"]
    assert found == pytest.approx(1053 * (1 - 1053 / (4 * 2780)), rel=3e-3)


@pytest.mark.parametrize(("rules", "size"), [("en1993", "M16"), ("asce10", "3/4")])
def test_each_angle_brings_its_own_joint(rules, size):
    bolts = {"number": 3, "size": size}
    one, two = (
        capacities(bar(rules=rules, section=name, bolts=bolts)) for name in ("L70x7", "2L70x7")
    )
    for name in ("net section", "bolts in tension", "bolts in compression"):
        assert two[name] == pytest.approx(2 * one[name])


def test_single_angles_are_judged_alike_among_double_ones():
    def table(**offer):
        problem = towerray.check(
            bar(catalog={"angles": ["L60x5", "L75x50x6"]} | offer)
        ).verdict.problem
        rows = np.arange(len(problem.sizing.catalog.labels))
        found = problem.sizing.rules.capacities(
            problem.members(problem.sizing.details[0], rows, np.array([2.0]))
        )
        return problem.sizing.catalog.labels, {k: v[:2] for k, v in found.compression.items()}

    labels, mixed = table(double=["back-to-back", "cruciform"])
    assert labels[2:] == ("2L60x5", "2L75x50x6", "2L60x5 cruciform")
    for name, alone in table()[1].items():
        assert mixed[name] == pytest.approx(alone, rel=1e-12)


@pytest.mark.parametrize(
    ("catalog", "message"),
    [
        ({"file": "angles-european", "only": ["2L100x65x7 cruciform"]}, "an equal one"),
        ({"file": "angles-european", "double": "triple"}, "back-to-back"),
        ({"file": "angles-european", "gap": -1}, "catalog.gap"),
        ({"file": "angles-european", "gap": "10 m"}, "at most 50 mm"),
        ({"areas": [1, 2], "double": "cruciform"}, "need named sections"),
    ],
)
def test_refusals(catalog, message):
    with pytest.raises(towerray.InputError, match=message):
        towerray.check(bar(catalog=catalog))
