"""Steel that no wind face covers."""

import pytest
from load_case_files import case_document, case_path

from towerray.problem import compile_problem, load_problem
from towerray.problem.examples import example_names


def uncovered(problem):
    return [note for note in problem.notes if "no face covers" in note]


@pytest.mark.parametrize(
    ("case", "share", "member"),
    [
        ("02-faces-missing", "74.6 %", "L1.0 to L2.1"),
        ("waist-by-nodes", "58 %", "KRf to D8b"),
        ("zigzag-by-nodes", "2.3 %", "N37_0 to E"),
    ],
)
def test_the_share_and_the_members_are_named(case, share, member):
    (note,) = uncovered(load_problem(case_path(f"usage/{case}")))
    assert share in note
    assert member in note


@pytest.mark.parametrize("name", example_names())
def test_the_examples_are_covered(name):
    assert not uncovered(load_problem(name))


def test_faces_are_needed_along_each_axis_that_has_wind():
    document = case_document("usage/02-faces-missing")
    for low, high in (("L1", "L2"), ("L2", "L3"), ("L3", "L4")):
        outline, behind = (
            [f"{low}.{a}", f"{low}.{b}", f"{high}.{b}", f"{high}.{a}"] for a, b in ("30", "21")
        )
        document["truss"]["faces"].append({"axis": "x", "outline": outline, "behind": behind})
    assert not uncovered(compile_problem(document))
    document["body_wind"]["hypotheses"]["wind"]["direction"] = 45
    assert "Along y," in uncovered(compile_problem(document))[0]
