"""The Danube head, a rectangular plan, extensions and counterweights, from a line's data."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
import yaml

import towerray
from towerray.problem import compile_problem
from towerray.problem.variants import named_tower

DANUBE = Path(__file__).parents[2] / "data/cases/usage/danube132.yaml"
ELECTRICAL = {"clearance", "phase spacing", "earth wire distance", "shielding angle"}


def line_file(outline=None, **line):
    document = yaml.safe_load(DANUBE.read_text(encoding="utf-8")) | {"stability": False}
    document["line"] |= line
    if outline is not None:
        document["outline"] = outline
    return document


def start_points(problem):
    structure = problem.structure
    points = structure.coordinates(structure.variables.start)
    return dict(zip(structure.node_names, points, strict=True))


@pytest.mark.parametrize("line", [{}, {"support": "strain", "deviation": [0, 30]}])
def test_each_circuit_of_a_danube_head_is_a_triangle_that_keeps_its_distances(line):
    check = towerray.check(line_file(**line))
    points = start_points(check.basic_tower.problem)

    assert len(check.cables["conductor"]["at"]) == 6
    for side in ("left", "right"):
        inner, outer = points[f"low-arm.inner-{side}"], points[f"low-arm.{side}"]
        apex = points[f"top-arm.{side}"]
        assert abs(inner[0]) < abs(apex[0]) < abs(outer[0])
        assert inner[2] == pytest.approx(outer[2]) and apex[2] > outer[2]
        assert f"broken-low-arm.inner-{side}+y" in check.loads
    used = {item.check: item.utilisation for item in check.governing if item.check in ELECTRICAL}
    assert used.keys() == ELECTRICAL and max(used.values()) <= 1


@pytest.mark.parametrize("keys", [{"bays": 1}, {"bays": 4, "rise": 0.5}, {"end_width": 1}])
def test_an_inner_phase_carries_a_load_along_each_axis(keys):
    arm = {"type": "arm", "name": "a", "height": 2, "arm": 7, "inner_phase": 0.5, **keys}
    document = {key: part for key, part in line_file().items() if key not in ("line", "outline")}
    document |= {"self_weight": False, "hypotheses": {"pull": {"a.inner-right": [3, 4, -12]}}}
    document["tower"] = {"base": {"width": 2}, "modules": [{"type": "x", "height": 3}, arm]}

    check = towerray.check(document)

    assert start_points(check.basic_tower.problem)["a.inner-right"][:2] == pytest.approx([4, 0])
    totals = [sum(row[key] for row in check.reactions) for key in ("Rx", "Ry", "Rz")]
    assert totals == pytest.approx([-3, -4, 12])
    assert "a.inner-right" not in [joint["node"] for joint in check.held_joints]


def test_a_danube_head_for_one_circuit_is_refused():
    with pytest.raises(towerray.InputError, match="outline.arrangement: .*`circuits: 2`"):
        towerray.check(line_file(circuits=1))


@pytest.mark.parametrize(("plan", "names"), [("square", {"w0"}), ("rectangular", {"wx0", "wy0"})])
def test_the_plan_decides_how_many_widths_the_base_has(plan, names):
    variables = compile_problem(line_file({"plan": plan})).structure.variables

    assert {"w0", "wx0", "wy0"}.intersection(variables.names) == names


def test_a_rectangular_design_must_fit_the_outlines_base():
    design = towerray.check(line_file()).design

    with pytest.raises(towerray.InputError, match="wx0: .*`max_base_width`"):
        towerray.check(line_file({"arrangement": "danube", "max_base_width": 4}), design)


@pytest.mark.parametrize("legs", [None, [-1, 0, 1]])
def test_extensions_change_the_height_along_the_line_of_the_legs(legs):
    family = compile_problem(line_file({"body_extensions": [-3, 0, 3], "leg_extensions": legs}))

    heights, bases = [], []
    for body in (-3, 0, 3):
        tower = named_tower(family, f"body{body:+}_legs+0").problem
        points = np.array(list(start_points(tower).values()))
        heights.append(np.ptp(points[:, 2]))
        bases.append(np.ptp(points[tower.structure.fixed[:, 2], 0]))

    assert np.diff(heights) == pytest.approx([3, 3])
    assert bases[1] - bases[0] == pytest.approx(bases[2] - bases[1]) and bases[1] > bases[0]


@pytest.mark.parametrize("made_for", [{}, {"body_extensions": [0, 3]}])
def test_a_design_cannot_pass_for_extensions_that_it_lacks(made_for):
    design = towerray.check(line_file(made_for, deviation=0, weight_span=None)).design
    assert towerray.check(line_file(made_for, deviation=0, weight_span=None), design).weight

    with pytest.raises(towerray.InputError, match="lacks some of the outline's extensions"):
        towerray.check(line_file({"body_extensions": [0, 3, 6]}), design)


def test_extensions_that_take_most_of_the_body_are_refused():
    with pytest.raises(towerray.InputError, match="take 15 from the body; take at most"):
        compile_problem(line_file({"body_extensions": [-15, 0]}))


def test_the_proposed_counterweight_holds_the_string_to_sixty_degrees():
    light = {"deviation": 20, "weight_span": [20, 400]}
    with pytest.raises(towerray.InputError, match="strain support") as refusal:
        compile_problem(line_file({}, **light))
    weight = re.search(r"`conductor.string_weight` of ([\d.]+ kN)", str(refusal.value))[1]

    conductor = {"name": "243-AL1/39-ST1A", "string_weight": weight}
    check = towerray.check(line_file({}, conductor=conductor, **light))

    (swings,) = (a["value"] for a in check.assumptions if a["key"] == "line.clearance")
    assert math.isclose(max(map(float, re.findall(r"at (\d+)°", swings))), 60, abs_tol=2)


@pytest.mark.slow
@pytest.mark.parametrize("extensions", [{}, {"body_extensions": [-3, 0]}])
def test_a_danube_tower_is_optimized_stored_and_written_out(tmp_path, extensions):
    document = line_file() | {"stability": True}
    document["outline"] |= extensions

    run = towerray.optimize(document, out=tmp_path / "run", chains=1, steps=100, workers=0)

    assert run.feasible and run.weight < 0.5 * run.start.weight
    assert towerray.check(document, run.folder).weight == pytest.approx(run.weight)
    winner = towerray.export(run.folder, format="tower", out=tmp_path / "winner.yaml")
    assert towerray.check(winner).weight == pytest.approx(run.weight)
    drawn = towerray.outline(document, tmp_path / "drawn.yaml")
    assert towerray.check(drawn).weight == pytest.approx(run.start.weight)
