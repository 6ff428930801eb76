"""Both solvers against hand solutions, Pynite and OpenSees."""

from functools import cache

import numpy as np
import pytest
from small_problems import bracket
from trusses import assert_close, random_truss

from towerray.mechanics import reference
from towerray.problem import compile_problem, load_problem

EA = 200e9 * 1e-3


def bars(nodes, supports, members, loads, self_weight=False):
    """Bars of 10 cm², each weighing 8 kg/m."""
    return compile_problem(
        {
            "units": {"length": "m", "force": "N", "mass": "kg"},
            "material": {"E": 200e9, "density": 8000},
            "self_weight": self_weight,
            "rules": {"code": "allowable-stress", "tension": 1e8, "compression": 1e8},
            "catalog": {"areas": [1e-3]},
            "hypotheses": {"only": loads},
            "truss": {
                "nodes": nodes,
                "supports": supports,
                "groups": {"all": {"members": [list(pair) for pair in members.split()]}},
            },
        }
    )


def test_a_bracket_by_joint_equilibrium_and_auxiliary_work(solver):
    problem = compile_problem(bracket(areas=[5.0]))
    forces, moves = solver(problem, problem.start_design())
    assert_close(forces, [[50e3, -40e3], [0, 10e3]])
    assert_close(moves[0, 2], np.array([-40 * 4, -(50 * 5 / 3 * 5 + 40 * 4 / 3 * 4), 0]) / 1e5)


def test_three_bars_share_a_load_by_their_stiffness(solver):
    nodes = {"a": [-3, 4], "b": [0, 4], "c": [3, 4], "d": [0, 0]}
    problem = bars(nodes, dict.fromkeys("abc", "xy"), "ad bd cd", {"d": [0, -1000]})
    forces, moves = solver(problem, problem.start_design())
    middle = 1000 / (1 + 2 * 0.8**3)
    assert_close(forces[0], [middle * 0.8**2, middle, middle * 0.8**2])
    assert_close(moves[0, 3], [0, -middle * 4 / EA, 0])


def test_a_tripod_carries_half_of_its_own_weight(solver):
    nodes = {"a": [3, 0, 0], "b": [-1.5, 6.75**0.5, 0], "c": [-1.5, -(6.75**0.5), 0]}
    nodes["d"] = [0, 0, 4]
    problem = bars(nodes, dict.fromkeys("abc", "xyz"), "ad bd cd", {"d": [0, 0, -1200]}, True)
    forces, moves = solver(problem, problem.start_design())
    leg = -(1200 / 3 + 20 * 9.80665) * 5 / 4
    assert_close(forces[0], [leg] * 3)
    assert_close(moves[0, 3], [0, 0, leg * 5 / EA * 5 / 4])


def test_a_roller_lets_a_roof_spread(solver):
    nodes = {"a": [0, 0], "b": [8, 0], "c": [4, 3]}
    problem = bars(nodes, {"a": "xy", "b": "y"}, "ab ac bc", {"c": [0, -600], "b": [0, -50]})
    forces, moves = solver(problem, problem.start_design())
    assert_close(forces[0], [400, -500, -500])
    assert_close(moves[0, 1], [400 * 8 / EA, 0, 0])
    reactions = reference.solve(problem, problem.start_design()).reactions
    assert_close(reactions[0], [[0, 300, 0], [0, 350, 0], [0, 0, 0]])


@cache
def solved_by_pynite(case):
    """Pin-ended beams that carry their own weight along their length."""
    from Pynite import FEModel3D

    problem = load_problem(case) if isinstance(case, str) else compile_problem(random_truss(*case))
    design, model = problem.start_design(), FEModel3D()
    names, material = problem.structure.node_names, problem.sizing.material
    model.add_material("steel", material.modulus, 80e9, 0.3, material.density * 9.80665)
    points = problem.structure.coordinates(design.values)
    for name, point, fixed in zip(names, points, problem.structure.fixed.tolist(), strict=True):
        model.add_node(name, *point)
        model.def_support(name, *fixed, True, True, True)
    for member, (first, second) in enumerate(problem.structure.ends):
        area = problem.sizing.catalog.area[design.sections[problem.structure.member_group[member]]]
        section = model.add_section(f"s{member}", area, 1e-8, 1e-8, 1e-8)
        model.add_member(f"m{member}", names[first], names[second], "steel", section)
        model.def_releases(f"m{member}", Ryi=True, Rzi=True, Ryj=True, Rzj=True)
    for hypothesis, loads in zip(
        problem.loading.load_case_names, problem.loading.loads, strict=True
    ):
        for node, axis in np.argwhere(loads):
            model.add_node_load(names[node], "F" + "XYZ"[axis], loads[node, axis], hypothesis)
        model.add_load_combo(hypothesis, {hypothesis: 1, "own": 1})
    if problem.loading.self_weight:
        model.add_member_self_weight("F" + "XYZ"[problem.structure.dimensions - 1], -1, "own")
    model.analyze_linear(check_stability=False)

    def at_nodes(prefix):
        nodes = [model.nodes[name] for name in names]
        return [
            [[getattr(node, prefix + axis)[h] for axis in "XYZ"] for node in nodes]
            for h in problem.loading.load_case_names
        ]

    forces = [
        [-member.axial(member.L() / 2, h) for member in model.members.values()]
        for h in problem.loading.load_case_names
    ]
    return problem, forces, at_nodes("D"), at_nodes("RxnF")


PYNITE_CASES = ["truss10-size", "tower25-shape", "tower72-size", (1, 3, 2), (2, 2, 2)]


@pytest.mark.parametrize("case", PYNITE_CASES, ids=str)
def test_forces_and_displacements_are_pynites(solver, case):
    problem, forces, moves, _ = solved_by_pynite(case)
    found_forces, found_moves = solver(problem, problem.start_design())
    assert_close(found_forces, forces)
    assert_close(found_moves, moves)


@pytest.mark.parametrize("case", PYNITE_CASES, ids=str)
def test_reactions_are_pynites(case):
    problem, _, _, reactions = solved_by_pynite(case)
    assert_close(reference.solve(problem, problem.start_design()).reactions, reactions)


# OpenSees 3.7.1: the peak's x, y and z in mm, then the greatest tension and compression in kN.
OPENSEES_TOWER220 = {
    "wind": [286.76, 0.06, -2.62, 460.19, -661.83],
    "ice": [276.08, 0.06, -4.22, 396.69, -670.85],
    "unbalance": [196.21, 213.74, -4.22, 645.68, -922.30],
    "broken-earth": [224.24, 147.97, -4.22, 474.71, -705.26],
    "broken-top": [224.24, 94.55, -4.22, 448.28, -716.09],
    "broken-middle": [224.24, 53.54, -4.22, 422.09, -697.42],
    "broken-bottom": [224.24, 28.76, -4.22, 396.60, -678.72],
}


def test_the_reference_tower_gives_the_figures_of_opensees(solver):
    problem = load_problem("tower220")
    forces, moves = solver(problem, problem.start_design())
    peak = moves[:, problem.structure.node_names.index("peak")]
    found = np.column_stack([peak * 1e3, forces.max(axis=1) / 1e3, forces.min(axis=1) / 1e3])
    expected = [OPENSEES_TOWER220[name] for name in problem.loading.load_case_names]
    np.testing.assert_allclose(found, expected, rtol=0, atol=0.005)
