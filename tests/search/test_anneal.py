"""The default method, one chain at a time and without Ray."""

import json
from itertools import product

import numpy as np
import pytest
from small_problems import bracket
from trusses import random_truss

from towerray.mechanics.fast.engine import Engine
from towerray.mechanics.reference import solve
from towerray.model import Design
from towerray.problem import compile_problem, load_problem
from towerray.search.anneal import schedule
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.polish import Allowance, polish
from towerray.search.chain import Searcher
from towerray.search.evaluation.evaluator import Evaluator, Window
from towerray.search.methods import start_chain
from towerray.search.state import ChainState, StepSlice, TimedSlice
from towerray.verdict.assessment import assess


def anneal(problem, steps, seed=0, temperature=None, **parameters):
    state = start_chain("anneal", parameters, seed, 0, temperature)
    return Searcher(problem).advance(state, StepSlice(steps, steps))


def confirmed(problem, design):
    return assess(problem, design, solve(problem, design))


def arch(least_rise=20.0, start=150.0):
    """Two bars of 2 cm² over a span of 200 cm, with 20 kN at the crown and 10 kN/cm² allowed.

    Each carries 10·L/h, so the rise h must be at least L/2, which is 100/√3.
    """
    document = bracket(areas=[2.0])
    document["truss"] = {
        "variables": {"h": {"start": start, "min": least_rise, "max": 200}},
        "nodes": {"left": [-100, 0], "right": [100, 0], "crown": [0, "h"]},
        "supports": {"left": "xy", "right": "xy"},
        "groups": {"bars": {"members": [["left", "crown"], ["right", "crown"]]}},
    }
    document["hypotheses"] = {"snow": {"crown": [0, -20]}}
    return compile_problem(document)


@pytest.mark.parametrize("sensitivities", [1, 0])
def test_sections_are_found_when_none_are_given(sensitivities):
    state, _ = anneal(compile_problem(bracket()), 100, sensitivities=sensitivities)
    assert state.best.mass == pytest.approx(32.8)


@pytest.mark.parametrize("least_rise", [20.0, 0.0, -200.0])
def test_geometry_reaches_the_hand_solution_even_if_the_bounds_allow_a_mechanism(least_rise):
    state, _ = anneal(arch(least_rise), 300)
    assert abs(state.best.values[0]) == pytest.approx(100 / 3**0.5, rel=2e-5)


def test_the_polish_alone_brings_the_geometry_to_its_limit():
    problem = arch()
    start = Design(np.array([65.0]), np.array([0]))
    evaluator = Evaluator(problem)
    polished = polish(
        LinearModel(evaluator), evaluator.evaluate(start), np.arange(1), Allowance()
    ).design
    assert polished.values[0] == pytest.approx(100 / 3**0.5, rel=2e-5)
    assert confirmed(problem, polished).feasible


def test_a_redundant_truss_with_a_displacement_limit_reaches_the_optimum_of_enumeration():
    document = bracket(areas=[1.0, 2.0, 3.0, 5.0, 8.0, 12.0, 20.0])
    document["truss"]["nodes"]["high"] = [100, 600]
    document["truss"]["supports"]["high"] = "xy"
    document["truss"]["groups"]["stay"] = {"members": [["high", "tip"]]}
    document["displacement_limits"] = [{"nodes": ["tip"], "directions": "y", "max": 0.2}]
    problem = compile_problem(document)
    every = (Design(np.zeros(0), np.array(rows)) for rows in product(range(7), repeat=3))
    checked = [confirmed(problem, design) for design in every]
    lightest = min((one for one in checked if one.feasible), key=lambda one: one.mass)
    assert lightest.findings[0].check == "displacement"
    assert anneal(problem, 300)[0].best.mass == pytest.approx(lightest.mass)


def test_with_too_small_a_catalog_the_best_is_the_nearest_to_passing():
    state, _ = anneal(compile_problem(bracket(areas=[1.0, 2.0, 4.0])), 100)
    assert state.best.utilisation == pytest.approx(5 / 4)


@pytest.mark.slow
@pytest.mark.ci
def test_the_tower_goes_from_overloaded_to_about_half_its_weight():
    problem = load_problem("tower220")
    state, history = anneal(problem, 600)
    result = confirmed(problem, state.best.design())
    assert result.feasible and result.mass == pytest.approx(state.best.mass)
    assert result.mass < 21_500
    weights = [sample.best_mass for sample in history]
    assert weights == sorted(weights, reverse=True)


@pytest.mark.parametrize("sensitivities", [1, 0])
def test_slicing_and_storing_a_chain_change_nothing(sensitivities):
    problem = load_problem("tower25-shape")
    whole, _ = anneal(problem, 400, sensitivities=sensitivities)
    state = start_chain("anneal", {"sensitivities": sensitivities}, 0, 0, None)
    searchers = [Searcher(problem), Searcher(problem)]
    while state.stop_reason is None:
        state, _ = searchers[state.step % 2].advance(state, StepSlice(37, 400))
        state = ChainState.model_validate(json.loads(state.model_dump_json()))
    assert state == whole
    assert whole.memory["number"] > 0 or not sensitivities


def test_a_timed_chain_ends_with_its_budget_and_a_design_that_passes():
    problem = load_problem("truss18-shape")
    state = start_chain("anneal", {}, 0, 0, None)
    state, _ = Searcher(problem).advance(state, TimedSlice(0.05, 0.5))
    assert (state.progress, state.stop_reason) == (0.5, None)
    state, _ = Searcher(problem).advance(state, TimedSlice(0.05, 1.0))
    assert state.stop_reason and confirmed(problem, state.best.design()).feasible


@pytest.mark.parametrize("seed", range(6))
def test_a_chain_that_the_time_limit_leaves_just_short_still_mends_its_shape(seed):
    problem = arch(start=56.0)  # 2.3 % overloaded, and no larger section is on offer
    state = start_chain("anneal", {"trials": 1}, seed, 0, None)
    state = state.model_copy(update={"progress": 0.5})  # past the relaxation

    state, _ = Searcher(problem).advance(state, TimedSlice(1e-9, 1.0))

    assert state.step == 1 and state.best.values[0] >= 100 / 3**0.5


def test_seeds_differ_and_a_hotter_chain_runs_at_a_higher_energy():
    problem = load_problem("tower47-shape")

    def energies(seed, temperature):
        return [sample.energy for sample in anneal(problem, 200, seed, temperature)[1][90:120]]

    assert energies(0, 1e-3) != energies(1, 1e-3)
    assert np.mean(energies(0, 5e-2)) > 1.1 * np.mean(energies(0, 1e-3))


def test_a_later_cycle_changes_only_the_sections_of_its_region():
    problem = load_problem("tower160-size")
    searcher, state = Searcher(problem), start_chain("anneal", {}, 0, 0, None)
    state, _ = searcher.advance(state, StepSlice(1000, 2000))
    while state.memory["fresh"]:
        state, _ = searcher.advance(state, StepSlice(1, 2000))
    before, region = state.memory["sections"], state.memory["free_groups"]
    changed = set()
    for _ in range(40):
        state, _ = searcher.advance(state, StepSlice(1, 2000))
        changed |= set(np.flatnonzero(np.not_equal(before, state.memory["sections"])))
    assert changed and changed <= set(region) and len(region) < len(before)


def test_the_penalty_grows_only_where_overload_persists():
    log_multipliers = np.zeros(3)
    for step in range(100):
        log_multipliers = schedule.adapted_log_multipliers(
            log_multipliers, np.array([True, step % 10 == 0, False])
        )
    assert log_multipliers[0] > 1 and log_multipliers[1] == log_multipliers[2] == 0


@pytest.mark.parametrize("seed", range(3))
def test_the_linear_model_errs_only_to_second_order(seed):
    problem = compile_problem(random_truss(seed))
    model, base = LinearModel(Evaluator(problem)), problem.start_design()
    model.linearise_at(
        model.evaluator.evaluate(base), Window(np.arange(model.variables), np.arange(model.groups))
    )
    start, exact = model.point.copy(), model.point.copy()

    def error(distance):
        shift = distance * np.array([1.0, -0.5, 0.7])
        moved = Design(base.values + shift * model.ranges, base.sections)
        model.fill(exact, model.evaluator.evaluate(moved))
        return np.linalg.norm(start + shift @ model.derivatives[: model.variables] - exact)

    assert error(0.008) / error(0.004) == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize(("given", "trials"), [({}, 4), ({"trials": 40}, 40)])
def test_an_exact_step_makes_the_trials_that_were_set(given, trials):
    class Counting(Engine):
        analyses = 0

        def analyse(self, *arguments):
            self.analyses += 1
            return super().analyse(*arguments)

    problem = compile_problem(random_truss(0))
    engine = Counting(problem)
    searcher = Searcher(problem, engine)
    state = start_chain("anneal", {"sensitivities": 0, **given}, 0, 0, None)
    state, _ = searcher.advance(state, StepSlice(1, 10_000))
    engine.analyses = 0
    searcher.advance(state, StepSlice(1, 10_000))
    assert trials <= engine.analyses - 2 <= 2 * trials  # two to take the chain up
