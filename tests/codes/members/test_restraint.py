"""What `asce10` grants to the ends of bracing, and to its runs."""

import numpy as np
import pytest
from held_bars import euler, group, post, truss
from load_case_files import capacity, utilisations

import towerray
from towerray.model import Design
from towerray.problem import compile_problem
from towerray.search.evaluation.evaluator import Evaluator
from towerray.verdict.members.checks import TOLERANCE


def strut_on_a_leg(height, push=10):
    """A strut of 2000 mm from a support to the top of a leg of the same section."""
    nodes = {"a": [0, 0], "b": [0, height], "c": [2000, height]}
    strut = group("bc", restrained_ends=2, bolts={"number": 2, "size": "5/8"})
    groups = {"strut": strut, "leg": group("ab", "leg")}
    rules = {"code": "asce10", "climber": False}
    return truss(nodes, {"a": "xy", "c": "xy"}, groups, {"b": [push, 0]}, rules)


@pytest.mark.parametrize(
    ("height", "slenderness"), [(1990, 46.2 + 0.615 * 2000 / 9.7), (2010, 2000 / 9.7)]
)
def test_a_leg_restrains_only_braces_that_are_no_stiffer(height, slenderness):
    document = strut_on_a_leg(height)
    assert capacity(towerray.check(document), "compression") == pytest.approx(euler(slenderness, 1))
    worked = towerray.explain(document, "strut").checks[0]
    assert worked.capacity == pytest.approx(euler(slenderness, 1))


@pytest.mark.parametrize("height", [1990, 2010])
def test_the_search_grants_the_same_restraint(height):
    document = strut_on_a_leg(height, push=30)
    expected = towerray.check(document).basic_tower.member_utilisation[0]
    at = Evaluator(compile_problem(document)).evaluate(Design(np.zeros(0), np.zeros(2, int)))
    assert at.demands.utilisation[0] == pytest.approx(expected, rel=TOLERANCE)


@pytest.mark.parametrize(("rules", "limit"), [("asce10", 200), ("en1993", 180)])
def test_primary_bracing_keeps_its_own_limit_out_of_plane(rules, limit):
    found = utilisations(towerray.check(post((0, 1700, 3400), [0, 1], rules=rules)))
    assert found["slenderness out of plane"] == pytest.approx(3400 / 15.1 / limit)
