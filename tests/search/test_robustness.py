"""The default search on generated problems, against enumeration and another optimizer."""

import json

import numpy as np
import pytest
from own_towers import truss as own_truss
from scipy.optimize import linprog

from benchmarks.generated import STARTS, fan, truss, with_start
from benchmarks.robustness import continuous_optimum, one_chain
from towerray.mechanics.fast.engine import Engine
from towerray.problem import compile_problem, load_problem
from towerray.search.anneal import regions, schedule
from towerray.search.anneal.quadratic import best_move
from towerray.search.chain import Searcher
from towerray.search.evaluation.evaluator import Evaluator, Window
from towerray.search.methods import start_chain
from towerray.search.state import ChainState, StepSlice

pytestmark = [pytest.mark.slow, pytest.mark.ci]

START = start_chain("anneal", {}, 0, 0, None)


@pytest.mark.parametrize("seed", range(6))
def test_one_default_chain_finds_the_optimum_of_a_fan(seed):
    document, lightest = fan(seed)
    assert one_chain(document) == pytest.approx(lightest, rel=1e-9)


@pytest.mark.parametrize(("seed", "ruling"), [(0, "stress"), (1, "displacement"), (4, "buckling")])
def test_a_dense_catalog_gives_the_continuous_optimum_from_any_start(seed, ruling):
    document = truss(seed, 15, 4000, ruling)
    weights = [one_chain(with_start(document, start), steps=400) for start in STARTS]
    assert max(weights) < 1.005 * min(*weights, continuous_optimum(document))


def test_a_shaped_mast_under_a_displacement_limit_is_no_heavier_than_a_straight_one():
    shaped, straight = (truss(1, 30, 200, "displacement", free) for free in (True, False))
    assert one_chain(shaped, steps=600) < 0.9 * continuous_optimum(straight)


def test_a_nearly_flat_start_is_left_for_a_shape_that_can_be_analysed():
    nodes, bounds = (
        {"a": [-1, 0], "b": [1, 0], "top": [0, "h"]},
        {"start": 2e-6, "min": 0, "max": 2},
    )
    document = own_truss(
        nodes, {"a": "xy", "b": "xy"}, "a-top b-top", {"top": [0, -15]}, variables={"h": bounds}
    )
    problem = compile_problem(document)
    assert Evaluator(problem).evaluate(problem.start_design()) is None
    assert one_chain(document, steps=200) < np.inf


def test_only_a_default_budget_ends_at_convergence():
    searcher = Searcher(load_problem("truss10-size"))
    early, whole = (
        searcher.advance(START, StepSlice(2000, 2000, None, s))[0] for s in (True, False)
    )
    assert (early.stop_reason, whole.stop_reason) == ("converged", "budget spent")
    assert early.step < whole.step == 2000 and early.best == whole.best


def test_a_large_problem_is_linearised_in_windows_whatever_the_slices():
    class Counting(Engine):
        widest = 0

        def differentiate(self, *arguments):
            found = super().differentiate(*arguments)
            self.widest = max(self.widest, len(found))
            return found

    problem = compile_problem(truss(0, 300, 20, "stress", shaped=True))
    engine = Counting(problem)
    searchers, state = [Searcher(problem), Searcher(problem, engine)], START
    whole, _ = searchers[0].advance(state, StepSlice(150, 150))
    while state.stop_reason is None:
        state, _ = searchers[70 < state.step < 120].advance(state, StepSlice(7, 150))
        state = ChainState.model_validate(json.loads(state.model_dump_json()))
    assert state == whole
    assert engine.widest == regions.MOST_GROUPS + regions.MOST_VARIABLES


def test_a_window_has_the_derivatives_of_the_whole_with_linked_groups_and_wind():
    problem = load_problem("tower138-us")
    evaluator, rows = Evaluator(problem), np.arange(0, len(problem.structure.ends), 7)
    at, count = evaluator.evaluate(problem.start_design()), len(problem.structure.variables.names)
    window = Window(np.array([0, 2]), np.unique(problem.limits.sections.linked_to)[::2])
    whole, part = (evaluator.differentiate(at, rows, 0 * rows, own) for own in (None, window))
    np.testing.assert_allclose(part, whole[np.append(window.variables, count + window.groups)])


def test_undone_walks_shorten_the_next_and_kept_ones_restore_it():
    trust = 1.0
    for _ in range(10):
        trust = schedule.adapted_trust(trust, is_kept=False)
    assert trust < 0.25
    for _ in range(20):
        trust = schedule.adapted_trust(trust, is_kept=True)
    assert trust == 1


@pytest.mark.parametrize("seed", range(4))
def test_the_quadratic_program_agrees_with_highs_on_a_linear_one(seed):
    random = np.random.default_rng(seed)
    gradient, rows, room = (random.normal(size=shape) for shape in (8, (20, 8), 20))
    prices, lower, upper = random.uniform(0.1, 20, 20), -random.random(8), random.random(8)
    move = best_move(gradient, np.zeros((8, 8)), rows, room, prices, (lower, upper), 1e-9)
    bounds = [*zip(lower, upper, strict=True), *[(0, None)] * 20]
    expected = linprog(
        np.append(gradient, prices), np.hstack([rows, -np.eye(20)]), room, bounds=bounds
    )
    assert move == pytest.approx(expected.x[:8], abs=1e-5)


def test_the_quadratic_program_projects_onto_a_row():
    """The nearest point to (2, 2) with x + y at most 1 is (0.5, 0.5)."""
    box = (np.full(2, -3.0), np.full(2, 3.0))
    move = best_move(
        np.full(2, -2.0), np.eye(2), np.ones((1, 2)), np.ones(1), np.full(1, 9.0), box, 1e-10
    )
    assert move == pytest.approx([0.5, 0.5])
