"""Crossed diagonals and the notional force on redundants."""

import numpy as np
import pytest
from held_bars import cross, cross_with_a_redundant, post, stepped_post
from practical_towers import EVERYTHING, assessed, random_design, tower_file, tower_problem
from trusses import assert_close

from towerray.mechanics import reference
from towerray.mechanics.fast.engine import bundled, unbundled
from towerray.problem import compile_problem
from towerray.problem.restraint.auxiliary import auxiliary_demands, notional_factors
from towerray.search.evaluation.auxiliary_kernels import AuxiliaryForces
from towerray.verdict.assessment import assess

L50 = {"area": 480, "radius": 9.7, "parallel_radius": 15.1, "width": 50, "thickness": 5}


def plane_truss(rules, nodes, groups, **truss):
    return compile_problem(
        {
            "units": {"length": "mm", "force": "kN", "mass": "kg"},
            "material": {"grade": "S235"},
            "rules": rules,
            "catalog": {"sections": {"L50": L50}},
            "hypotheses": {"only": {}},
            "truss": {"nodes": nodes, "supports": {"a": "xy"}, "groups": groups, **truss},
        }
    )


def under(problem, kilonewtons):
    still = np.zeros_like(problem.loading.loads)
    response = reference.Response(1e3 * np.array([kilonewtons], float), still, still)
    return assess(problem, problem.start_design(), response)


def tapered_cross(rules, bolted=True):
    """Diagonals of 2500 mm that cross at 5/8 of their length."""
    nodes = {"a": [-1250, 0], "b": [1250, 0], "c": [750, 1500], "d": [-750, 1500]}
    pair = [["a", "c"], ["b", "d"]]
    groups = {"x": {"role": "bracing", "members": pair}}
    if rules == "en1993":
        groups["x"]["bolts"] = {"number": 2, "size": "M12"}
    return plane_truss(rules, nodes, groups, **({"crossings": [pair]} if bolted else {}))


def euler(slenderness):
    return np.pi**2 * 210e3 * 480 / slenderness**2


@pytest.mark.parametrize(("pull", "is_held"), [(2.0, True), (1.99, False), (-5, False)])
def test_asce_holds_a_crossing_whose_partner_pulls_a_fifth(pull, is_held):
    utilisation = under(tapered_cross("asce10"), [-10, pull]).by_check
    assert utilisation["buckling to crossing"][0] == pytest.approx(10e3 / euler(1562.5 / 9.7))
    whole = 0 if is_held else 10e3 / (0.9 * euler(2500 / 15.1))
    assert utilisation["buckling over whole length"][0] == pytest.approx(whole)


def test_diagonals_that_are_not_bolted_together_buckle_over_their_length():
    utilisation = under(tapered_cross("asce10", bolted=False), [-10, 10]).by_check
    assert utilisation["compression"][0] == pytest.approx(10e3 / euler(2500 / 9.7))


@pytest.mark.parametrize(("other", "net"), [(12, 0), (10, 0), (4, 6), (-6, 16)])
def test_the_eurocode_shares_the_net_compression_of_the_pair(other, net):
    # λ̄eff = 0.5 + 0.7·(2500/15.1)/93.9 = 1.7342, so χ = 0.26875.
    utilisation = under(tapered_cross("en1993"), [-10, other]).by_check[
        "buckling over whole length"
    ]
    assert utilisation == pytest.approx([1e3 * net / 2 / (0.26875 * 480 * 235)] * 2, rel=1e-4)


@pytest.mark.parametrize(
    ("rules", "half_leg", "percent"),
    [
        ("en1993", 20 * 9.7, 1.41),
        ("en1993", 80 * 9.7, 2.4),
        ("en1993", 140 * 9.7, 3.5),
        ("asce10", 40 * 9.7, 1.5),
        ("asce10", 90 * 9.7, 2.0),
        ("asce10", 140 * 9.7, 2.5),
    ],
)
def test_a_redundant_holds_a_share_of_the_leg_force(rules, half_leg, percent):
    nodes = {"foot": [0, 0], "knee": [0, half_leg], "hip": [0, 2 * half_leg]}
    groups = {
        "leg": {"role": "leg", "members": [["foot", "knee"], ["knee", "hip"]]},
        "prop": {"role": "redundant", "members": [["a", "knee"]]},
    }
    problem = plane_truss(rules, nodes | {"a": [1200, half_leg - 900]}, groups)
    finding = under(problem, [-30, -50, 0]).member_checks["notional force"].demand[2]
    assert finding == pytest.approx(-50e3 * percent / 100 / 0.8)
    assert under(problem, [30, 50, 0]).by_check["notional force"][2] == 0


def test_every_node_that_only_redundants_hold_gives_them_a_notional_force():
    problem = tower_problem(rules={"code": "en1993", "notional_on_bracing": False})
    auxiliary = problem.sizing.auxiliary

    def groups(members):
        return {problem.structure.group_names[g] for g in problem.structure.member_group[members]}

    holds = notional_factors(problem, problem.start_design()) > 0
    braces = np.repeat(auxiliary.member, np.diff(auxiliary.hold_start))
    roles = zip(problem.structure.group_names, problem.structure.group_roles, strict=True)
    assert groups(braces[holds]) == {name for name, role in roles if role == "redundant"}
    assert groups(auxiliary.member[auxiliary.crossing >= 0]) == {"m3.diagonal", "m4.diagonal"}
    # The centre of a braced-x has a node, which the plan bracing holds out of the face.
    tie = np.flatnonzero(
        problem.structure.member_group == problem.structure.group_names.index("m2.plan-tie")
    )[0]
    assert groups(auxiliary.held[holds & (braces == tie)]) == {"m2.diagonal"}
    assert assessed(problem).by_check["notional force"][tie] > 0


def test_the_rules_of_the_paper_have_no_auxiliary_members():
    assert not len(tower_problem(rules="martinez2014").sizing.auxiliary.member)


PROBLEMS = {
    "en1993": tower_file(**EVERYTHING),
    "asce10": tower_file(**EVERYTHING, rules="asce10"),
    "two halves": post((0, 2000, 4000), [7, 3])
    | {
        "hypotheses": {"one": {"b": [0, 0, -12]}, "both": {"c": [0, 0, -4]}, "none": {}},
        "safety_factors": {"both": 1.5},
    },
    "staggered": post((0, 1000, 2000, 3000, 4000), [1, 2, 3, 4], "xyx", role="leg"),
    "stepped": stepped_post(),
    "stepped splice": stepped_post("-", "martinez2014"),
    "x with a node": cross("en1993", True, -0.1, two_groups=True),
    "x with a redundant": cross_with_a_redundant(1),
    "plane x": cross_with_a_redundant(1, dimensions=2),
}


@pytest.mark.parametrize("document", PROBLEMS.values(), ids=list(PROBLEMS))
def test_the_kernel_agrees_with_the_confirmation(document):
    # With stability on, the search asks more of a crossing than the confirmation does.
    problem = compile_problem(document | {"stability": False})
    factors, members = problem.loading.safety_factors[:, None], problem.sizing.auxiliary.member
    fast = AuxiliaryForces(problem, bundled(factors)[:, 0].copy())
    for seed in range(2):
        design = random_design(problem, seed)
        forces = reference.solve(problem, design).forces
        demands = auxiliary_demands(problem, design, factors * forces)
        expected, expanded = (
            demands.forces / factors,
            problem.structure.variables.expand(design.values),
        )
        computed = fast.compute(expanded, design.sections, bundled(forces))
        found = unbundled(computed.response, len(forces))[:, len(problem.structure.ends) :]
        assert_close(found, expected)
        lengths = problem.structure.lengths(design.values)[members]
        assert_close(computed.length_shares * lengths, demands.lengths)
        hypotheses, auxiliaries = np.indices(expected.shape).reshape(2, -1)
        sources, ratios = fast.sources(computed, auxiliaries, hypotheses)
        assert_close(ratios * forces[hypotheses, sources], expected.ravel())
