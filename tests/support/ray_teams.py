"""Comparisons of a team of load-case actors with one process. They run in a chain actor."""

import numpy as np

from towerray.mechanics.fast.engine import Engine
from towerray.runs.workers.shared import problem_of, searched_problem
from towerray.runs.workers.solver import ActorSolver
from towerray.search.chain import Searcher


def assert_same_analyses(shared, quantities):
    problem = problem_of(shared)
    load_cases = len(problem.loading.load_case_names)
    design, engine = problem.start_design(), Engine(problem)
    solver = ActorSolver(shared, load_cases, team=2)
    point = (design.values, problem.sizing.catalog.area[design.sections])
    draw = np.random.default_rng(0)
    rows = draw.integers(quantities, size=60), draw.integers(load_cases, size=60)

    np.testing.assert_array_equal(solver.analyse(*point), engine.analyse(*point))
    for chosen in (rows, (rows[0][:1], rows[1][:1]), (rows[0][:0], rows[1][:0])):
        expected = engine.differentiate(*point, *chosen)
        np.testing.assert_array_equal(solver.differentiate(*point, *chosen), expected)
    assert solver.analyse(point[0], 0 * point[1]) is None
    np.testing.assert_array_equal(solver.analyse(*point), engine.analyse(*point))


def slice_with_and_without_a_team(shared, state, budget):
    problem = searched_problem(shared)
    solver = ActorSolver(shared, len(problem.loading.load_case_names), team=2)
    searchers = Searcher(problem, solver), Searcher(problem)
    return [searcher.advance(state, budget) for searcher in searchers]
