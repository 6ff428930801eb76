"""A truss typed in part: mirrors, turns, and nodes placed on members."""

import copy
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from drawn_towers import HEADER, stacked, start_points

import towerray
from towerray.problem import compile_problem, load_problem, stored_document

UNITS = {"units": {"length": "m", "force": "kN", "mass": "kg"}}
QUARTER = {
    "symmetry": "xy",
    "variables": {"w": {"start": 4, "min": 2, "max": 6}},
    "nodes": {"a": ["w/2", "w/2", 0], "b": [1, 1, 3], "top": [0, 0, 5]},
    "supports": {"a": "xyz"},
    "groups": {
        "leg": {"role": "leg", "members": [["a", "b"], ["b", "top"]]},
        "web": {
            "role": "bracing",
            "members": [["a", "b.x"], ["a", "b.y"], ["b", "b.x"], ["b", "b.y"]],
        },
    },
}


def compiled(groups=(), **changes):
    truss = copy.deepcopy(QUARTER) | changes
    truss["groups"] |= dict(groups)
    return compile_problem(HEADER | UNITS | {"truss": truss})


def lines(problem, values=None):
    """The members as pairs of points, whatever the names."""
    points = problem.structure.coordinates(
        problem.structure.variables.start if values is None else np.array(values)
    )
    return sorted(sorted(pair) for pair in (points.round(9)[problem.structure.ends] + 0.0).tolist())


def test_a_quarter_gives_the_whole_tower():
    modules = [{"type": "x", "height": 3, "width": 2}, {"type": "peak", "height": 2}]
    frame = {"role": "bracing", "members": [["b", "b.xy"]]}

    problem = compiled({"plan": frame}, crossings=[[["a", "b.x"], ["a.x", "b"]]])

    assert lines(problem) == lines(stacked(modules, width=4))
    assert lines(problem, [5]) == lines(stacked(modules, width=5))
    assert problem.structure.node_names == (
        "a",
        "b",
        "top",
        "a.x",
        "b.x",
        "a.y",
        "b.y",
        "a.xy",
        "b.xy",
    )
    assert (
        problem.structure.fixed.all(axis=1).sum() == 4
        and len(stored_document(problem)["truss"]["crossings"]) == 2
    )
    assert stored_document(compile_problem(stored_document(problem))) == stored_document(problem)
    assert "symmetry" not in stored_document(problem)["truss"]


def test_an_eighth_is_enough_with_turns():
    web = {"role": "bracing", "members": [["a", "b.90"], ["b", "b.x"]]}

    problem = compiled({"web": web}, symmetry={"mirror": "xy", "turns": 4})

    assert (
        lines(problem) == lines(compiled())
        and problem.structure.node_names == compiled().structure.node_names
    )


def test_three_turns_make_a_tripod_whose_forces_follow_from_statics():
    truss = {
        "symmetry": {"turns": 3},
        "nodes": {"foot": [3, 0, 0], "top": [0, 0, 4]},
        "supports": {"foot": "xyz"},
        "groups": {"leg": {"role": "leg", "members": [["foot", "top"]]}},
    }
    loads = {"hypotheses": {"down": {"top": [0, 0, -12]}}, "self_weight": False}

    result = towerray.check(HEADER | UNITS | loads | {"truss": truss}).as_dict()

    assert result["reactions"]["down"]["foot.120"] == pytest.approx([1.5, -1.5 * 3**0.5, 4])


def test_a_group_may_have_less_symmetry():
    arm = {"role": "leg", "symmetry": "y", "members": [["b", "tip"], ["top", "tip"]]}

    problem = compiled(
        {"arm": arm},
        nodes=QUARTER["nodes"] | {"tip": [4, 0, 3]},
        clearances=[{"node": "tip", "distance": 0.1, "drop": 1}],
    )

    truss = stored_document(problem)["truss"]
    assert truss["groups"]["arm"]["members"] == [["b", "tip"], ["top", "tip"], ["b.y", "tip"]]
    assert "tip.x" not in problem.structure.node_names and len(truss["clearances"]) == 1


def test_a_turn_carries_a_supports_direction_round():
    problem = compiled(
        symmetry={"mirror": "xy", "turns": 4},
        nodes=QUARTER["nodes"] | {"c": [3, 0, 0]},
        supports={"a": "xyz", "c": "xz"},
        groups={"stay": {"role": "bracing", "members": [["c", "b"]]}},
    )

    supports = stored_document(problem)["truss"]["supports"]
    assert (supports["c.x"], supports["c.90"], supports["c.270"]) == ("xz", "yz", "yz")


def test_a_node_on_a_member_cuts_it_and_moves_with_it():
    on_members = {
        "n": {"between": ["a", "m"], "at": "1/2"},
        "m": {"between": ["a", "b"], "height": "200 cm"},
    }
    belt = {"role": "redundant", "members": [["m", "m.x"], ["m", "m.y"]]}

    problem = compiled({"belt": belt}, on_members=on_members)

    points = dict(
        zip(
            problem.structure.node_names,
            problem.structure.coordinates(np.array([5.0])),
            strict=True,
        )
    )
    assert points["m.xy"] == pytest.approx([-1.5, -1.5, 2]) and points["n"] == pytest.approx(
        [2, 2, 1]
    )
    legs = stored_document(problem)["truss"]["groups"]["leg"]["members"]
    assert legs[:3] == [["a", "n"], ["n", "m"], ["m", "b"]] and ["a.x", "m.x"] in legs
    assert len(legs) == 13 and not [w for w in problem.warnings if "not joined" in w]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"symmetry": "z"}, "truss.symmetry: got 'z'; write x, y, xy, none"),
        ({"symmetry": {"mirror": "xy", "turns": 3}}, "3 turns cannot have both mirrors"),
        ({"symmetry": {"turns": 0}}, r"truss.symmetry.turns"),
        ({"symmetry": "x"}, r"web.members\[1\]: unknown node 'b.y'"),
        ({"groups": {"leg": QUARTER["groups"]["leg"] | {"symmetry": {"turns": 4}}}}, "lacks this"),
        ({"nodes": QUARTER["nodes"] | {"a.x": [9, 9, 9]}}, "the name of an image of 'a'"),
        ({"on_members": {"m": {"between": ["a", "c"]}}}, "m.between: unknown node 'c'"),
        ({"on_members": {"m": {"between": ["a", "b"], "at": 1}}}, "above 0 and below 1"),
        ({"on_members": {"m": {"between": ["a", "b"], "at": "w"}}}, "unknown variable 'w'"),
        ({"on_members": {"m": {"between": ["a", "b"], "height": 4}}}, "not between 0 and 3"),
        ({"on_members": {"m": {"between": ["a", "m.x"]}}}, "placed by each other"),
        ({"on_members": {"b": {"between": ["a", "top"]}}}, "`nodes` has this name too"),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(towerray.InputError, match=message):
        compiled(**changes)


def test_a_fault_in_an_image_points_to_the_line_that_was_typed(tmp_path):
    path = tmp_path / "twice.yaml"
    path.write_text(
        yaml.safe_dump(HEADER | UNITS, default_flow_style=True, width=999)[1:-2].join("{,")
        + "\n truss: {symmetry: x, nodes: {a: [1, 0], b: [0, 1]}, supports: {a: xy}, groups: {\n"
        "  one: {role: leg, members: [[a, b]]},\n"
        "  other: {role: leg, members: [[a, a.x],\n"
        "   [b, a.x]]}}}}"
    )

    with pytest.raises(
        towerray.InputError, match=r"yaml:5: .* repeats one in group 'one' on line 3"
    ):
        load_problem(path)


def test_the_example_in_the_manual_stands():
    page = (Path(__file__).parents[2] / "docs" / "problem-file.md").read_text()
    document = HEADER | UNITS | yaml.safe_load(re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)[1])

    problem = towerray.check(document).basic_tower.problem

    assert f"{len(start_points(problem))} nodes and {len(problem.structure.ends)} members" in page
