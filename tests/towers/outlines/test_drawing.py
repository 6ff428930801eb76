"""A file with only a `line` gets a tower."""

import json
import math

import jsonschema
import numpy as np
import pytest
from load_case_files import case_document, case_path

import towerray
from towerray.problem import compile_problem, json_schema, load_problem, stored_document
from towerray.problem.limits.spacings import SpacingChecks, Spacings

CASE = "usage/10-line-data-only"


def bare(outline=None, line=None, **keys):
    document = case_document(CASE, outline=outline, **keys)
    document["line"] = {k: v for k, v in (document["line"] | (line or {})).items() if v is not None}
    return document


def places(problem, cable):
    points = problem.structure.coordinates(problem.structure.variables.start)
    nodes = problem.loading.line.cables.get(cable, {"at": []})["at"]
    return np.array([points[problem.structure.node_names.index(node), ::2] for node in nodes])


@pytest.fixture(scope="module")
def problem():
    return load_problem(case_path(CASE))


def test_the_lowest_arm_stands_at_clearance_plus_sag_plus_string(problem):
    sag = max(state["sag"] for state in problem.loading.line.cables["conductor"]["states"])
    # 1.2·1.7 + 0.4 m of string, over the file's 7 m
    assert places(problem, "conductor")[:, 1].min() == pytest.approx(7 + sag + 2.44, abs=0.3)
    assert problem.loading.self_weight and problem.loading.wind and not problem.warnings
    assert stored_document(problem)["tower"]["layout"] == "free"


@pytest.mark.parametrize(
    ("outline", "line", "phases", "levels", "wires"),
    [
        (None, {}, 6, 3, 1),
        (None, {"circuits": None}, 3, 2, 1),
        (None, {"circuits": 1, "voltage_kv": 400, "ground_clearance": None}, 3, 1, 2),
        (None, {"earth_wire": None, "support": "terminal", "spans": [300]}, 6, 3, 0),
        ({"arrangement": "vertical", "earth_wires": 2}, {"circuits": 1}, 3, 3, 2),
        (
            {"arrangement": "delta"},
            {"support": "anchor", "deviation": 60, "shielding_angle": 0},
            6,
            3,
            2,
        ),
    ],
)
def test_each_head_starts_within_its_spacings(outline, line, phases, levels, wires):
    problem = compile_problem(bare(outline, line))
    tips = places(problem, "conductor")
    assert (len(tips), len(set(tips[:, 1].round(3)))) == (phases, levels)
    assert len(places(problem, "earth_wire")) == wires
    start = problem.structure.variables.expand(problem.structure.variables.start)
    assert SpacingChecks(problem.limits.of(Spacings)[0].spacings).utilisations(start).max() <= 1
    assert not problem.warnings


def test_the_outer_arms_of_an_angle_make_room_for_the_jumper():
    conductor = {"name": "ACSR Zebra", "string_length": 2.4}
    line = {"support": "anchor", "deviation": 60, "conductor": conductor}
    x = places(compile_problem(bare(line=line)), "conductor")[:2, 0]
    assert -x.sum() == pytest.approx(2.4 * math.sin(math.radians(30)), abs=0.051)


def test_feet_give_the_tower_that_metres_do(problem):
    line = {"spans": ["350 m"] * 2, "ground_clearance": "7 m"}
    other = compile_problem(bare(line=line, units={"length": "ft", "force": "kip", "mass": "lb"}))
    assert places(other, "conductor") == pytest.approx(places(problem, "conductor"), abs=0.4)


def test_a_stored_problem_keeps_its_assumptions(problem):
    stored = compile_problem(json.loads(json.dumps(stored_document(problem))))
    assert stored_document(stored) == stored_document(problem)
    assert stored.loading.line.assumptions == problem.loading.line.assumptions
    keys = {item.key for item in stored.loading.line.assumptions}
    assert {"outline.arrangement", "line.conductor.string_length", "self_weight"} <= keys
    assert "line.circuits" not in keys


def test_what_the_file_gives_is_not_assumed():
    choices = {"base_width": 4, "max_base_width": 4.5, "attachments": "fixed", "layout": "fixed"}
    problem = compile_problem(bare(choices, fabrication={"max_profiles": 9}))
    variables = problem.structure.variables
    assert (variables.names[0], variables.start[0], variables.upper[0]) == ("w0", 4, 4.5)
    assert not [name for name in variables.names if name[0] in "az"]
    assert problem.limits.sections.max_profiles == 9
    keys = {item.key for item in problem.loading.line.assumptions}
    assert "fabrication.min_thickness" in keys
    assert not keys & {"fabrication.max_profiles", *(f"outline.{key}" for key in choices)}


def test_the_written_outline_is_the_same_problem(problem, tmp_path):
    path = towerray.outline(case_path(CASE), tmp_path / "drawn.yaml")
    drawn, text = load_problem(path), path.read_text(encoding="utf-8")
    assert {**stored_document(drawn), "assumed": None} == {
        **stored_document(problem),
        "assumed": None,
    }
    assert all(f"# {item.key} = " in text for item in problem.loading.line.assumptions)
    assert len([row for row in text.splitlines() if not row.startswith("#")]) < 50
    with pytest.raises(towerray.InputError, match="already has a `tower`"):
        towerray.outline(path, tmp_path / "again.yaml")


def test_the_json_schema_takes_a_bare_line_but_not_nothing():
    validator = jsonschema.Draft202012Validator(json_schema())
    assert validator.is_valid(bare())
    assert not validator.is_valid(case_document(CASE, line=None, hypotheses={"a": {"b": [1]}}))


BY_HAND = {"diameter": "28 mm", "weight": "1.6 kg/m", "tension": {"wind": 40}}


@pytest.mark.parametrize(
    ("outline", "line", "message"),
    [
        ({"arrangement": "horizontal"}, {}, "a bridge carries one circuit"),
        ({"arrangement": "horizontal", "earth_wires": 1}, {"circuits": 1}, "needs two earth wires"),
        ({"earth_wires": 2}, {"earth_wire": None}, "has no `earth_wire`"),
        ({"base_width": 0.5}, {}, "the head is wider"),
        ({"min_base_width": 6, "max_base_width": 5}, {}, "not between `min_base_width`"),
        (None, {"circuits": 4}, "only one or two circuits"),
        (None, {"conductor": BY_HAND}, "without the sag"),
        (None, {"conductor": {"name": "ACSR Zebra", "string_length": 1}}, "too near its own arm"),
        (None, {"weight_span": [-50, 400]}, "use a strain support"),
        (None, {"spans": [3500, 3500]}, "check the units"),
    ],
)
def test_what_cannot_be_drawn_is_refused(outline, line, message):
    with pytest.raises(towerray.InputError, match=message):
        compile_problem(bare(outline, line))


@pytest.mark.slow
def test_a_search_moves_the_head_and_its_result_can_be_exported(problem, tmp_path):
    folder, out = tmp_path / "run", tmp_path / "best.yaml"
    run = towerray.optimize(case_path(CASE), out=folder, workers=0, chains=1, steps=300)
    assert run.feasible
    points = run.best.basic_tower.problem.structure.coordinates(run.best.basic_tower.design.values)
    assert points[:, 0].max() < places(problem, "conductor")[:, 0].max() - 0.1
    stored = towerray.check(folder / "problem.json", folder / "best.json")
    assert "outline.arrangement" in [item["key"] for item in stored.assumptions]
    towerray.export(case_path(CASE), folder / "best.json", format="tower", out=out)
    exported = towerray.check(out)
    assert exported.feasible and exported.weight == pytest.approx(run.weight)
