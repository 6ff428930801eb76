"""A node that lies on an uncut member is joined to it."""

import copy
import json

import pytest
import yaml

import towerray
from towerray.problem import compile_problem, load_problem, stored_document

# Each leg is one member, and the bracing ends on it at the nodes 3 and 4.
FRAME = {
    "format": 1,
    "units": {"length": "m", "force": "kN", "mass": "kg"},
    "material": {"grade": "S275"},
    "self_weight": False,
    "rules": "en1993",
    "catalog": ["L90x7"],
    "hypotheses": {"wind": {"5": [10, 0]}},
    "truss": {
        "nodes": {"1": [0, 0], "2": [2, 0], "3": [0, 2], "4": [2, 2], "5": [0, 4], "6": [2, 4]},
        "supports": {"1": "xy", "2": "xy"},
        "groups": {
            "legs": {"role": "leg", "members": [[1, 5], [2, 6]]},
            "web": {"role": "bracing", "members": [[1, 4], [3, 4], [3, 6], [5, 6]]},
        },
    },
}


def frame(legs=None, more=(), **keys):
    document = copy.deepcopy(FRAME)
    document["truss"] |= keys
    document["truss"]["groups"]["legs"] |= legs or {}
    document["truss"]["groups"]["web"]["members"] += more
    return document


def members(problem):
    return [
        "-".join(problem.structure.node_names[end] for end in ends)
        for ends in problem.structure.ends
    ]


def assert_statics(source):
    check = towerray.check(source)
    forces = dict(
        zip(members(check.basic_tower.problem), check.basic_tower.response.forces[0], strict=True)
    )
    assert [forces["1-3"], forces["2-4"], forces["1-4"]] == pytest.approx([1e4, -2e4, 14142.136])
    assert not check.warnings


def test_the_legs_are_cut_at_the_bracing():
    assert_statics(frame())


def test_a_table_of_members_is_cut_too(tmp_path):
    rows = "1,5,legs\n2,6,legs\n1,4,web\n3,4,web\n3,6,web\n5,6,web\n"
    (tmp_path / "members.csv").write_text(f"start,end,group\n{rows}")
    groups = {"legs": {"role": "leg"}, "web": {"role": "bracing"}}
    truss = FRAME["truss"] | {"members": "members.csv", "groups": groups}
    (tmp_path / "frame.yaml").write_text(yaml.safe_dump(FRAME | {"truss": truss}))
    assert_statics(tmp_path / "frame.yaml")


@pytest.mark.parametrize(("middle", "is_joined"), [("w/2 + 1", True), (2, False)])
def test_a_node_is_joined_only_if_it_stays_on_the_member(middle, is_joined):
    nodes = FRAME["truss"]["nodes"] | {"2": ["w", 0], "4": [middle, 2]}
    problem = compile_problem(frame(nodes=nodes, variables={"w": {"start": 2, "min": 1, "max": 3}}))
    assert ("2-4" in members(problem)) == is_joined
    assert any("node '4' lies on" in warning for warning in problem.warnings) != is_joined
    assert members(compile_problem(stored_document(problem))) == members(problem)


@pytest.mark.parametrize("document", [frame(unjoined=[3, 4]), frame({"optional": True})])
def test_a_truss_may_mean_its_members_to_pass(document):
    assert members(compile_problem(document))[:2] == ["1-5", "2-6"]


def test_a_stored_truss_keeps_its_members(tmp_path):
    document = stored_document(compile_problem(frame(unjoined=[3, 4])))
    truss = {key: part for key, part in document["truss"].items() if key != "unjoined"}
    (tmp_path / "problem.json").write_text(json.dumps(document | {"truss": truss}))
    (tmp_path / "run.json").write_text("{}")
    assert members(load_problem(tmp_path / "problem.json"))[:2] == ["1-5", "2-6"]


def test_cutting_does_not_shorten_a_stated_buckling_length():
    with pytest.raises(towerray.InputError, match="multiples are ambiguous"):
        compile_problem(frame({"buckling_lengths": {"weak": 1.5}}))


def test_a_crossing_passes_to_the_piece_that_crosses():
    nodes = FRAME["truss"]["nodes"] | {"7": [0.5, 0.5]}
    document = frame(more=[[2, 3], [7, 3]], nodes=nodes, crossings=[[[1, 4], [2, 3]]])
    assert stored_document(compile_problem(document))["truss"]["crossings"] == [
        [["7", "4"], ["2", "3"]]
    ]
