"""Tension-only members in the confirmation: against statics, and the conditions of least energy."""

from contextlib import nullcontext
from itertools import combinations

import numpy as np
import pytest
from load_case_files import case_document
from scipy.optimize import linprog
from tied_towers import tied_tower

import towerray
from towerray.errors import InputError, MechanismError
from towerray.mechanics.fast.slack_engine import solver_for
from towerray.mechanics.reference import nodal_loads, solve
from towerray.mechanics.response import Response
from towerray.mechanics.slack import tension_only
from towerray.mechanics.stability import analyse
from towerray.model import CheckKind
from towerray.problem import compile_problem
from towerray.search.methods import require_support

ROD = 210e9 * 2e-4 / 5  # EA/L of a rod of `rod-bay`, in N/m


def analysed(document):
    problem = compile_problem(document)
    return analyse(problem, problem.start_design())


def rod_bay(loads, rods=(["a", "c"], ["b", "d"]), **keys):
    document = case_document("stability/rod-bay", hypotheses={"load": loads}, **keys)
    document["truss"]["groups"]["rods"]["members"] = list(rods)
    return document


@pytest.mark.parametrize(
    ("name", "forces"),
    [
        ("field/tension-only", [[0, -18, -24, 30, 0], [-18, 0, -24, 0, 30]]),
        ("stability/rod-bay", [[0, -45, -30, 75, 0]]),
        ("stability/guyed-mast", [[-170 / 3, 100 / 3, 0]]),
    ],
)
def test_forces_follow_from_statics(name, forces):
    assert analysed(case_document(name)).forces / 1e3 == pytest.approx(np.array(forces), abs=1e-9)


@pytest.mark.parametrize(("name", "utilisation"), [("rod-bay", 1.875), ("guyed-mast", 5 / 3)])
def test_a_tie_that_takes_the_whole_load_fails(name, utilisation):
    check = towerray.check(case_document(f"stability/{name}"))
    assert not check.feasible and check.max_utilisation == pytest.approx(utilisation)


def test_a_panel_with_both_diagonals_slack_leans_on_one():
    """The posts shorten by 0.48 mm, which lets the bay sway by 3/4 of that."""
    response = analysed(rod_bay({"c": [0, -100], "d": [0, -100]}, stability=True))
    (case,), sway = response.stability, 0.75 * 100e3 * 3 / (210e9 * 0.003)
    assert response.forces[0] == pytest.approx([-100e3, -100e3, 0, 0, 0], abs=1e-6)
    assert abs(response.displacements[0, 2, 0]) == pytest.approx(sway)
    assert case.pinned.reached == 1
    assert case.pinned.forces[3:].max() == pytest.approx(200e3 * sway / 3 / 0.8, rel=0.03)
    assert case.buckling_factor == pytest.approx(ROD * 0.8**2 * 3 / 200e3, rel=0.08)


def test_one_rod_holds_no_bay_against_falling_towards_it():
    document = rod_bay({"c": [0, -100], "d": [0, -100]}, [["a", "c"]], stability=True)
    check = towerray.check(document)
    assert not check.feasible and check.stability.buckling_factor < 1e-3


def test_of_two_opposed_ties_without_force_only_one_resists_buckling():
    document = case_document("stability/guyed-mast", stability=True)
    document["hypotheses"] = {"load": {"top": [0, -30]}}
    document["truss"]["nodes"] |= {"west": [-9, 12], "east": [9, 12]}
    factor = analysed(document).stability[0].buckling_factor
    assert factor == pytest.approx(210e9 * 1e-4 / 9 * 12 / 30e3)


def test_an_unloaded_hanger_is_no_mechanism():
    document = rod_bay({"d": [30, 0]}, stability=True)
    document["truss"]["nodes"]["tip"] = [7, 2]
    document["truss"]["groups"]["frame"]["members"].append(["b", "tip"])
    document["truss"]["groups"]["rods"]["members"].append(["c", "tip"])
    response, plain = analysed(document), analysed(rod_bay({"d": [30, 0]}, stability=True))
    assert response.idle[0].tolist() == [False] * 6 + [True]
    assert response.stability[0].pinned.reached == 1
    assert response.stability[0].buckling_factor == pytest.approx(
        plain.stability[0].buckling_factor, rel=1e-3
    )


def test_a_load_that_needs_a_tie_to_push_is_refused_with_its_place():
    problem = compile_problem(rod_bay({"c": [-30, 0]}, [["a", "c"]]))
    design = problem.start_design()
    with pytest.raises(MechanismError, match="'load'.*'a' to 'c'.*'rods'.*'c' moves in x.*add a"):
        solve(problem, design)
    assert (
        solver_for(problem).analyse(design.values, problem.sizing.catalog.area[design.sections])
        is None
    )


def test_a_tie_that_only_second_order_unloads_is_a_collapse():
    """The shortened posts lean the bay towards its rod, by more than the small push holds back."""
    loads = {"c": [0.005, -100], "d": [0, -100]}
    (case,) = analysed(rod_bay(loads, [["a", "c"]], stability=True)).stability
    lean = 0.75 * 100e3 / (210e9 * 0.003)
    assert case.pinned.reached == 1 and case.pinned.forces[3] > 5 / 0.8 + 200e3 * lean
    loads = {"c": [0.005, 100], "d": [0, -300]}
    (case,) = analysed(rod_bay(loads, [["a", "c"]], stability=True)).stability
    assert case.pinned.reached == pytest.approx(5 / (200e3 * lean), abs=0.02)
    assert case.pinned.mode[2, 0] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_each_tie_pulls_or_is_slack_and_the_nodes_balance(seed):
    """The energy is convex, so these conditions have one set of forces."""
    problem = compile_problem(tied_tower(seed, 2 + seed, centres=seed % 2, plan=seed % 4 < 2))
    design, is_tie = problem.start_design(), tension_only(problem)
    response = solve(problem, design)
    directions, lengths = (
        problem.structure.directions(design.values),
        problem.structure.lengths(design.values),
    )
    areas = problem.sizing.catalog.area[design.sections][problem.structure.member_group]
    shifts = np.diff(response.displacements[:, problem.structure.ends], axis=2)[:, :, 0]
    elastic = problem.sizing.material.modulus * areas / lengths * (shifts * directions).sum(axis=2)
    expected = np.where(is_tie, np.maximum(elastic, 0), elastic)
    assert response.slack.any(axis=1).all() and not response.idle.any()
    assert response.forces == pytest.approx(expected, abs=1e-3)
    total = (response.reactions + nodal_loads(problem, design)).sum(axis=1)
    assert abs(total).max() < 1e-3


def random_truss(seed):
    """A member joins any two nodes, and most members are ties."""
    random, axes = np.random.default_rng(seed), 2 + seed % 2
    points = random.uniform(0, 4, (7, axes))
    names = [f"n{node}" for node in range(len(points))]
    groups = {
        a + b: {"members": [[a, b]], "tension_only": bool(random.random() < 0.6)}
        for a, b in combinations(names, 2)
        if b not in names[:axes]
    }
    truss = {
        "nodes": dict(zip(names, points.tolist(), strict=True)),
        "supports": dict.fromkeys(names[:axes], "xyz"[:axes]),
        "groups": groups,
    }
    loads = {"load": {names[-1]: random.normal(size=axes).tolist()}}
    return compile_problem(
        case_document("stability/rod-bay", truss=truss, hypotheses=loads, stability=False)
    )


def test_a_load_is_carried_exactly_if_a_linear_programme_finds_forces_for_it():
    verdicts = []
    for problem in map(random_truss, range(30)):
        design, free = problem.start_design(), ~problem.structure.fixed.ravel()
        members = np.arange(len(problem.structure.ends))
        balance = np.zeros((*problem.structure.fixed.shape, len(members)))
        for end, sign in zip(problem.structure.ends.T, (-1, 1), strict=True):
            balance[end, :, members] = sign * problem.structure.directions(design.values)
        programme = linprog(
            0 * members,
            A_eq=balance.reshape(len(free), -1)[free],
            b_eq=problem.loading.loads.ravel()[free],
            bounds=[(0 if is_tie else None, None) for is_tie in tension_only(problem)],
        )
        fast = solver_for(problem).analyse(
            design.values, problem.sizing.catalog.area[design.sections]
        )
        with nullcontext() if programme.success else pytest.raises(MechanismError):
            assert solve(problem, design).forces[0] == pytest.approx(fast[0, members, 0], abs=1e-3)
        assert (fast is not None) == programme.success
        verdicts.append(programme.success)
    assert True in verdicts and False in verdicts


def test_shares_of_the_load_cases_join_to_the_whole():
    problem = compile_problem(tied_tower(0, 2))
    design = problem.start_design()
    whole = solve(problem, design)
    joined = Response.join([solve(problem, design, share) for share in ([0], [1, 2, 3])])
    assert (joined.slack == whole.slack).all()
    assert joined.displacements == pytest.approx(whole.displacements)


def test_plan_bracing_does_not_lower_the_buckling_factor_under_gravity():
    """With it, three faces keep a panel rigid, but the fourth resists twisting all the same."""
    without, braced = (
        analysed(tied_tower(1, 5, plan=plan)).stability[0].buckling_factor for plan in (False, True)
    )
    assert braced > without


def checked_lengths(problem, member):
    """The lengths over which a member's buckling is checked under its own force alone."""
    lengths, auxiliary = (
        problem.structure.lengths(problem.structure.variables.start),
        problem.sizing.auxiliary,
    )
    own = problem.sizing.details[problem.sizing.member_detail[member]].check_kind is CheckKind.PLAIN
    rows = (auxiliary.member == member) & (auxiliary.partner < 0) & (auxiliary.crossing < 0)
    return [lengths[member]] * own + (auxiliary.pieces @ lengths)[rows].tolist()


@pytest.mark.parametrize("has_node", [False, True])
def test_a_tie_gives_the_strut_that_it_crosses_no_support(has_node):
    def longest(tension_only):
        document = case_document("field/tension-only")
        truss, tie = document["truss"], document["truss"]["groups"]["tie"]
        pieces = [["a", "d"]], [["b", "c"]]
        if has_node:
            truss["nodes"]["e"] = [1.2, 0.9]
            pieces = [["a", "e"], ["e", "d"]], [["b", "e"], ["e", "c"]]
        else:
            truss["crossings"] = [[["a", "d"], ["b", "c"]]]
        truss["groups"]["strut"]["members"] += pieces[0]
        tie |= {"members": pieces[1], "tension_only": tension_only}
        return max(checked_lengths(compile_problem(document), 3), default=0)

    assert longest(False) < 2 and longest(True) == pytest.approx(3)


def test_a_tie_holds_no_leg_both_ways():
    def longest(tension_only):
        document = case_document("field/tension-only")
        truss, groups = document["truss"], document["truss"]["groups"]
        truss["nodes"]["e"] = [0, 0.9]
        groups["post"]["members"][:1] = ["a", "e"], ["e", "c"]
        groups["stay"] = groups["tie"] | {"members": [["e", "b"]], "tension_only": tension_only}
        return max(checked_lengths(compile_problem(document), 0))

    assert (longest(False), longest(True)) == pytest.approx((0.9, 1.8))


def test_the_published_method_refuses_ties():
    with pytest.raises(InputError, match="cannot handle tension-only members.*use anneal"):
        require_support(compile_problem(case_document("stability/rod-bay")), "martinez2014")
