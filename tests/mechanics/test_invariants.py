"""Seeded properties that hold for every truss."""

from copy import deepcopy

import numpy as np
import pytest
from trusses import assert_close, kernel_solver, random_truss, reference_solver

from towerray.mechanics import reference
from towerray.mechanics.fast.engine import Engine, unbundled
from towerray.model import Design
from towerray.problem import compile_problem
from towerray.verdict.assessment import assess


@pytest.fixture(params=range(8))
def document(request):
    return random_truss(request.param, dimensions=2 + request.param % 2)


def solved(solver, document):
    problem = compile_problem(document)
    return solver(problem, problem.start_design())


def applied_loads(problem):
    loads = problem.loading.loads.copy()
    for ends, mass in zip(
        problem.structure.ends, problem.member_masses(problem.start_design()), strict=True
    ):
        loads[:, ends, problem.structure.dimensions - 1] -= 9.80665 * mass / 2
    return loads


def test_every_joint_is_in_equilibrium(solver, document):
    problem = compile_problem(document)
    design = problem.start_design()
    forces, moves = solver(problem, design)
    pulls = np.zeros_like(problem.loading.loads)
    spans = problem.structure.spans(design.values)
    for (first, second), span, force in zip(problem.structure.ends, spans, forces.T, strict=True):
        pull = np.outer(force, span / np.linalg.norm(span))
        pulls[:, first] += pull
        pulls[:, second] -= pull
    assert_close(
        -pulls[:, ~problem.structure.fixed], applied_loads(problem)[:, ~problem.structure.fixed]
    )
    assert not moves[:, problem.structure.fixed].any()


def test_reactions_balance_the_loads_and_their_moments(document):
    problem = compile_problem(document)
    reactions = reference.solve(problem, problem.start_design()).reactions
    loads, points = (
        applied_loads(problem),
        problem.structure.coordinates(problem.structure.variables.start),
    )
    assert_close(-reactions.sum(axis=1), loads.sum(axis=1))
    assert_close(-np.cross(points, reactions).sum(axis=1), np.cross(points, loads).sum(axis=1))
    assert not reactions[:, ~problem.structure.fixed].any()


def test_renumbering_nodes_changes_nothing(solver, document):
    forces, moves = solved(solver, document)
    nodes = list(document["truss"]["nodes"].items())
    order = np.random.default_rng(0).permutation(len(nodes))
    document["truss"]["nodes"] = dict(nodes[i] for i in order)
    found_forces, found_moves = solved(solver, document)
    assert_close(found_forces, forces)
    assert_close(found_moves, moves[:, order])


def test_reversing_members_changes_nothing(solver, document):
    forces, moves = solved(solver, document)
    for group in document["truss"]["groups"].values():
        for member in group["members"][::2]:
            member.reverse()
    found_forces, found_moves = solved(solver, document)
    assert_close(found_forces, forces)
    assert_close(found_moves, moves)


def converted(document, units, per_metre, per_kilonewton):
    document = {**deepcopy(document), "units": units}
    for point in document["truss"]["nodes"].values():
        point[:] = [f"({coordinate})*{per_metre!r}" for coordinate in point]
    for loads in document["hypotheses"].values():
        for force in loads.values():
            force[:] = [component * per_kilonewton for component in force]
    document["displacement_limits"][0]["max"] *= per_metre
    return document


@pytest.mark.parametrize(
    "conversion",
    [
        ({"length": "mm", "force": "tf", "mass": "t"}, 1000, 1 / 9.80665),
        ({"length": "in", "force": "kip", "mass": "lb"}, 1 / 0.0254, 1 / (0.45359237 * 9.80665)),
    ],
    ids=["mm", "in"],
)
def test_changing_units_changes_nothing(document, conversion):
    def figures(problem):
        design = problem.start_design()
        verdict = assess(problem, design, reference.solve(problem, design))
        solutions = (*reference_solver(problem, design), *kernel_solver(problem, design))
        return verdict.mass, *verdict.by_check.values(), *solutions

    found = figures(compile_problem(converted(document, *conversion)))
    for ours, expected in zip(found, figures(compile_problem(document)), strict=True):
        assert_close(ours, expected)


@pytest.mark.parametrize("count", [1, 8, 9, 19])
def test_any_number_of_hypotheses_gives_what_each_gives_alone(solver, count):
    document = random_truss(count, hypotheses=count)
    problem = compile_problem(document)
    forces, moves = solver(problem, problem.start_design())
    for hypothesis in range(count):
        alone = reference.solve(problem, problem.start_design(), [hypothesis])
        assert_close(forces[hypothesis], alone.forces[0])
        assert_close(moves[hypothesis], alone.displacements[0])


def test_an_engine_with_a_share_of_the_hypotheses_follows_each_new_design():
    problem = compile_problem(random_truss(3, hypotheses=11))
    share, random = [10, 2, 9], np.random.default_rng(0)
    engine, values, sections = Engine(problem, share), np.zeros(3), np.zeros(5, int)
    for turn in range(6):
        if turn % 2:
            values[:] = random.uniform(-0.5, 0.5, 3)
        else:
            sections[:] = random.integers(6, size=5)
        found = unbundled(engine.analyse(values, problem.sizing.catalog.area[sections]), len(share))
        expected = reference.solve(problem, Design(values, sections)).forces[share]
        assert_close(found[:, : len(problem.structure.ends)], expected)
