"""A figure in the file never weakens, unasked, one that can be calculated."""

import pytest
from lines import line_problem, states
from load_case_files import case_document, case_path

from towerray.errors import InputError
from towerray.problem import compile_problem, load_problem
from towerray.problem.documents import stored_document
from towerray.problem.limits.clearances import Clearances
from towerray.problem.limits.spacings import Spacings


def zebra(override=None, **keys):
    return line_problem(line={"conductor": {"name": "Zebra"} | keys, "override": override})


def limit(problem, check):
    return next(
        item for item in problem.limits.of(Spacings)[0].spacings if item.check == check
    ).limit


def height(problem):
    return next(s for s in problem.limits.of(Spacings)[0].spacings if s.measure == "height").terms[
        1, 0
    ]


def test_a_sag_far_from_the_calculated_one_is_refused():
    with pytest.raises(InputError, match=r"sag: 9.2 m is typed, .* 12.1 m; .*`override: \[sag\]`"):
        load_problem(case_path("loads/typed-sag"))
    with pytest.raises(InputError, match="40 m is typed"):
        zebra(sag=40)


def test_the_greater_of_two_near_sags_counts_unless_the_file_overrides():
    assert height(zebra(sag=11.9)) == height(zebra())
    assert height(zebra(sag=13)) == pytest.approx(height(zebra(["sag"], sag=9)) - 4)


@pytest.mark.parametrize(
    ("tension", "words"),
    [
        ({"everyday": 15000}, "15000 N is typed, but 26384 N follows from the cable's limits"),
        ({"everyday": 50000}, "50000 N is typed, but 26384 N follows from the cable's limits"),
        ({"everyday": 26384, "wind": 25000}, "25000 N is typed, .* from the other typed tensions"),
    ],
)
def test_a_tension_far_from_the_calculated_one_is_refused(tension, words):
    with pytest.raises(InputError, match=words):
        zebra(tension=tension)
    found = states(zebra(["tension"], tension=tension))
    assert {name: found[name]["tension"] for name in tension} == tension


def test_limits_say_that_a_cable_is_strung_slack():
    problem = zebra(tension={"everyday": 13192}, limits={"everyday": 0.1})
    assert states(problem)["everyday"]["tension"] == 13192


def test_the_greater_of_two_near_tensions_counts():
    calculated = states(zebra())["wind"]["tension"]
    typed = zebra(tension={"everyday": 26384, "wind": 0.9 * calculated})
    assert states(typed)["wind"]["tension"] == pytest.approx(calculated)


def test_a_typed_clearance_adds_to_the_swings_of_the_code():
    document = case_document("loads/typed-clearance")
    typed = compile_problem(document)
    del document["line"]["clearance"]
    usual = compile_problem(document)
    assert stored_document(typed)["tower"] == stored_document(usual)["tower"]
    swings = [
        [c.swing for c in problem.limits.of(Clearances)[0].clearances] for problem in (typed, usual)
    ]
    assert swings[0] == swings[1] and max(swings[0]) > 0.5


@pytest.mark.parametrize("check", ["ground clearance", "phase spacing"])
def test_a_typed_distance_under_that_of_the_code_needs_its_override(check):
    key = check.replace(" ", "_")
    assert limit(line_problem(line={key: 3}), check) == limit(line_problem(), check)
    assert limit(line_problem(line={key: 3, "override": [key]}), check) == 3
    assert limit(line_problem(line={key: 9}), check) == 9


def test_a_tower_with_too_few_arms_for_its_circuits_is_refused():
    with pytest.raises(InputError, match="line.circuits: 2 means 6 phases"):
        line_problem({"p": (6, 22)}, line={"circuits": 2})
