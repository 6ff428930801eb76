"""Combinations of load cases, and the spelling `load_cases`."""

import json

import jsonschema
import numpy as np
import pytest
from load_case_files import case_document, case_path

import towerray
from towerray.errors import InputError
from towerray.mechanics.fast.engine import Engine, as_response, unbundled
from towerray.mechanics.reference import nodal_loads, solve
from towerray.outputs.formats.truss import as_truss
from towerray.problem import compile_problem, load_problem
from towerray.problem.documents import stored_document

DEAD = "field/dead-load-factor"
CASES = {"wind": {"L4.0": [1, 0, 0]}, "gust": {"L4.1": [0, 2, -1]}, "other": {"L4.2": [0, 0, -3]}}
WINDS = {"speed": 30, "hypotheses": {"wind": {"direction": 0}, "gust": {"direction": 60}}}
SUMS = {
    "both": {"wind": 1.5, "gust": -0.6, "self_weight": 0.9},
    "bare": {"wind": 2, "self_weight": 0},
}


def mast(**changes):
    keys = {"hypotheses": CASES, "body_wind": WINDS, "combinations": SUMS} | changes
    return compile_problem(case_document("usage/02-faces-missing", **keys))


def factored(problem):
    loads = problem.loading.safety_factors[:, None, None] * nodal_loads(
        problem, problem.start_design()
    )
    return dict(zip(problem.loading.load_case_names, loads, strict=True))


def test_the_weight_takes_its_own_factor_against_uplift():
    check = towerray.check(case_path(DEAD))
    assert check.basic_tower.problem.loading.load_case_names == ("uplift",)
    assert check.max_utilisation == pytest.approx(2.670 / 2.6, abs=5e-4)
    assert not check.basic_tower.problem.warnings


@pytest.mark.parametrize(
    "keys",
    [
        {"combinations": None, "safety_factors": {"wind": 1.5}},
        {"combinations": {"all": {"wind": 1.5, "self_weight": 1.35}}},
    ],
)
def test_a_heavy_weight_does_not_help_against_uplift(keys):
    check = towerray.check(case_document(DEAD, **keys))
    assert check.basic_tower.problem.loading.load_case_names[1].endswith(".uplift")
    assert check.max_utilisation == pytest.approx(2.670 / 2.6, abs=5e-4)


def test_a_service_combination_does_not_stand_in_for_the_uplift_case():
    combinations = {
        "all": {"wind": 1.5, "self_weight": 1.35},
        "service": {"wind": 1, "self_weight": 1},
    }
    check = towerray.check(case_document(DEAD, combinations=combinations))
    assert check.max_utilisation == pytest.approx(2.670 / 2.6, abs=5e-4)


def test_a_factored_combination_must_give_the_weights_factor():
    with pytest.raises(InputError, match=r"combinations.all: .* no factor on the self weight"):
        compile_problem(case_document(DEAD, combinations={"all": {"wind": 1.5}}))
    plain = compile_problem(case_document(DEAD, combinations={"all": {"wind": 1}}))
    assert plain.loading.combinations == {"all": {"wind": 1, "self_weight": 1}}


def test_a_combination_is_the_sum_of_its_parts_with_their_body_wind():
    parts = factored(mast(combinations=None, self_weight=False))
    weight = factored(mast(combinations=None))["other"] - parts["other"]
    problem = mast(safety_factors={"bare": 1.1})
    sums = factored(problem)
    assert list(sums) == ["other", "both", "bare"]
    assert sums["both"] == pytest.approx(1.5 * parts["wind"] - 0.6 * parts["gust"] + 0.9 * weight)
    assert sums["bare"] == pytest.approx(2.2 * parts["wind"])
    assert problem.loading.self_weight_factors == pytest.approx([1, 0.9, 0])
    assert any("Several parts of 'both'" in note for note in problem.notes)


@pytest.mark.parametrize("share", [None, [2, 1]])
def test_the_engine_and_its_sensitivities_take_each_weight(share):
    problem = mast(foundations={"uplift": 100}, stability=False)
    design, engine = problem.start_design(), Engine(problem, share)
    areas, widths = (
        problem.sizing.catalog.area[design.sections],
        problem.sizing.catalog.width[design.sections],
    )
    expected = solve(problem, design, share)
    count, members = expected.forces.shape

    def forces(areas):
        return unbundled(engine.analyse(design.values, areas, widths), count)[:, :members]

    assert forces(areas) == pytest.approx(expected.forces, abs=1e-5)
    if share is None:
        response = as_response(problem, engine.analyse(design.values, areas, widths))
        assert response.reactions == pytest.approx(expected.reactions, abs=1e-5)
    rows = np.zeros(count, np.int64), np.arange(count)
    exact = engine.differentiate(design.values, areas, *rows, widths)[len(design.values)]
    step = 1e-7 * np.eye(len(areas))[0]
    assert exact == pytest.approx((forces(areas + step) - forces(areas - step))[:, 0] / 2e-7, 1e-5)


def test_a_mirror_reflects_the_whole_combination():
    sums = factored(mast(mirror="x"))
    assert not any(name.startswith(("wind", "gust")) for name in sums)
    total = sums["both"].sum(axis=0)
    assert sums["both.mirror-x"].sum(axis=0) == pytest.approx(total * [-1, 1, 1])


def test_a_generated_case_can_be_a_part():
    sums = {"mine": {"wind+x": 1.3, "self_weight": 1}}
    document = case_document("rules/l-hilltop", self_weight=True, combinations=sums)
    document["line"]["conductor"] |= {"string_weight": 0, "string_area": 0}
    problem = compile_problem(document)
    assert problem.loading.loads[0, -1] == pytest.approx([1.3 * 3270, 0, -1.3 * 7671])
    assert problem.loading.combinations == {"mine": {"wind+x": 1.3, "self_weight": 1}}
    alone = compile_problem(document | {"combinations": None})
    assert problem.loading.load_case_names[1:] == alone.loading.load_case_names
    named_alike = compile_problem(document | {"combinations": {"wind+x": {"wind+x": 0.1}}})
    assert factored(named_alike)["wind+x'"] == pytest.approx(factored(alone)["wind+x"])


def test_the_stored_and_the_exported_problem_are_the_same(tmp_path):
    problem = mast(mirror="xy")
    (tmp_path / "a.yaml").write_text(as_truss(problem, None), encoding="utf-8")
    stored = compile_problem(json.loads(json.dumps(stored_document(problem))))
    for again in (stored, load_problem(tmp_path / "a.yaml")):
        assert stored_document(again) == stored_document(problem)
        np.testing.assert_equal(factored(again), factored(problem))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"combinations": {"a": {"wnd": 1}}}, "combinations.a.wnd: .*did you mean 'wind'"),
        ({"combinations": {"a": {"selfweight": 1}}}, "did you mean 'self_weight'"),
        ({"combinations": {"a": {"wind": 1}, "b": {"a": 1}}}, "b.a: 'a' is a combination itself"),
        ({"combinations": {"other": {"wind": 1}}}, "other: a load case has this name"),
        ({"combinations": {"a": {}}}, "combinations.a: .*too few"),
        ({"combinations": {"a": {"wind": "1,5"}}}, "a.wind: '1,5' has a comma"),
        ({"combinations": {"a": {"self_weight": -1}}}, "act upward"),
        ({"self_weight": False}, "both.self_weight: .*add `self_weight: true`"),
        ({"hypotheses": CASES | {"self_weight": {}}}, "a load case has the name"),
        ({"safety_factors": {"wind": 1.5}}, "safety_factors.wind: .*only within `combinations`"),
        ({"body_wind": WINDS | {"hypotheses": {"both": {"direction": 0}}}}, "wind of its parts"),
        ({"load_cases": CASES}, "load_cases: this is another spelling"),
    ],
)
def test_faults_name_the_place_and_the_remedy(keys, message):
    with pytest.raises(InputError, match=message):
        mast(**keys)


def test_load_cases_is_another_spelling(tmp_path):
    text = case_path(DEAD).read_text().replace("hypotheses:", "load_cases:")
    (path := tmp_path / "dead-load-factor.yaml").write_text(text)
    assert stored_document(load_problem(path)) == stored_document(load_problem(case_path(DEAD)))
    path.write_text(text.replace("c: [2, 0]", "d: [2, 0]"))
    with pytest.raises(InputError, match=r"yaml:11: load_cases\.wind\.d: unknown node"):
        load_problem(path)
    (tmp_path / "loads.csv").write_text("load_case,node,fx,fy\nwind,c,2,0\n")
    path.write_text(text.replace("\n  wind:\n    c: [2, 0]", " loads.csv"))
    assert stored_document(load_problem(path)) == stored_document(load_problem(case_path(DEAD)))


def test_the_json_schema_takes_one_spelling_at_a_time():
    validator, cases = jsonschema.Draft202012Validator(towerray.schema()), {"wind": {"c": [2, 0]}}
    assert validator.is_valid(case_document(DEAD))
    assert validator.is_valid(case_document(DEAD, hypotheses=None, load_cases=cases))
    assert not validator.is_valid(case_document(DEAD, load_cases=cases))
