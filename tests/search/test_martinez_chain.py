"""Whole chains of the published method."""

import math
import time

import numpy as np
import pytest
from small_problems import bracket

import towerray
from towerray.mechanics import reference
from towerray.mechanics.fast.engine import Engine
from towerray.problem import compile_problem, example_names, example_text, load_problem
from towerray.search.chain import Searcher
from towerray.search.martinez.parameters import MartinezParameters
from towerray.search.martinez.thermodynamics import initial_temperature
from towerray.search.methods import start_chain
from towerray.search.state import ChainState, StepSlice, TimedSlice
from towerray.verdict.assessment import assess

HALF_STEPS = [size / 2 for size in range(2, 25)]


def start(temperature=None, seed=0, **parameters):
    return start_chain("martinez2014", {"trials": 300, **parameters}, seed, 0, temperature)


def run(problem, steps, temperature=None, solver=None, **parameters):
    """With up to 100 steps, the history has a sample of each."""
    problem = compile_problem(problem) if isinstance(problem, dict) else problem
    return Searcher(problem, solver).advance(
        start(temperature, **parameters), StepSlice(steps, steps)
    )


def sized(tie, strut, areas=HALF_STEPS, load=30, **changes):
    document = {**bracket(load, areas), **changes}
    for group, section in zip(document["truss"]["groups"].values(), (tie, strut), strict=True):
        group["section"] = section
    return document


def with_depth(document, depth):
    document["truss"]["variables"] = {"depth": {"start": depth, "min": 100, "max": 600}}
    document["truss"]["nodes"]["top"] = [0, "depth"]
    return document


def test_steepest_descent_rules_until_a_utilisation_exceeds_the_threshold():
    _, history = run(sized(12, 12), 40, temperature=1.0)
    # Both shed 0.5 cm², 3.6 kg, in a step, however hot it is. At 5.5 cm² the tie is used to 91 %.
    assert [sample.mass for sample in history[:13]] == pytest.approx(86.4 - 3.6 * np.arange(1, 14))
    assert history[12].utilisation == pytest.approx(5 / 5.5)
    assert (np.diff([sample.mass for sample in history[12:]]) > 0).any()

    _, annealed = run(sized(12, 12), 13, temperature=1.0, active_utilisation=0)
    assert annealed[-1].mass > 50


def test_steepest_descent_takes_geometry_to_the_move_limit_and_overloads_no_group():
    state, history = run(with_depth(sized(6, 12, [1, 6, 12]), 300), 1, move_limit=0.02)
    assert state.best.values == pytest.approx([290])
    assert state.best.sections == [1, 1] and history[0].utilisation < 1


@pytest.mark.parametrize(
    ("parameters", "penalty"),
    [({}, 0.01 * ((5 / 4.9) ** 3 - 1)), ({"penalty": 2, "penalty_exponent": 1}, 2 * 0.1 / 4.9)],
)
def test_the_energy_is_the_relative_weight_plus_a_penalty_on_overloads(parameters, penalty):
    _, history = run(sized(6, 6, [4.9, 6]), 30, temperature=1.0, **parameters)
    assert {sample.utilisation > 1 for sample in history} == {True, False}
    for sample in history:
        expected = sample.mass / 43.2 + penalty * (sample.utilisation > 1)
        assert sample.energy == pytest.approx(expected)
        assert sample.best_mass >= 39.68 - 1e-9  # an overloaded design is never the best


def test_the_penalty_pays_for_the_move_back_from_an_overload():
    def trials_to_recover(penalty):
        _, history = run(sized(6, 4.9, [4.9, 6]), 2, 1e-9, penalty=penalty)
        assert [sample.utilisation > 1 for sample in history] == [True, False]
        return 1 / history[1].acceptance

    assert trials_to_recover(10) < 30
    assert trials_to_recover(0) == 7 * 300  # every round fails, and it retreats to its best


@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
def test_the_initial_temperature_passes_the_set_share_of_uphill_moves(share):
    state, _ = run(sized(8, 8), 1, initial_acceptance=share)
    rises = np.array([0.4, 1.6, 2, 3.6]) / 57.6  # the four uphill pairs of neighbours
    assert np.exp(-rises / state.temperature).mean() == pytest.approx(share, abs=0.05)


def test_without_uphill_moves_the_initial_temperature_mirrors_the_downhill_ones():
    found = initial_temperature(np.array([-0.01, 0]), MartinezParameters())
    assert found == pytest.approx(0.01 / math.log(2))


@pytest.mark.parametrize(("parameters", "factor"), [({}, 0.99), ({"cooling": 0.9}, 0.9)])
def test_each_iteration_cools_by_a_factor(parameters, factor):
    state, history = run(sized(8, 8), 10, temperature=0.5, **parameters)
    assert state.temperature == 0.5
    assert [s.temperature for s in history] == pytest.approx(0.5 * factor ** np.arange(1, 11))


@pytest.mark.parametrize(("factor", "reason"), [(0.99, "frozen"), (1.01, "stalled")])
def test_a_chain_at_the_optimum_is_frozen_below_the_freezing_temperature(factor, reason):
    # Of 8 constraints, two are used to 99 % in `hang`, and one to 25 % in `tension`.
    freezing = 0.001 * (2.23 / 8) / math.log(1000)
    state, _ = run(sized(5, 4, load=29.7), 50, temperature=factor * freezing)
    assert (state.stop_reason, state.step) == (reason, 1)


def test_a_frozen_chain_goes_on_only_while_it_descends():
    frozen = {"freezing_rise": 1, "freezing_probability": 0.999, "active_utilisation": 0}
    state, history = run(sized(12, 12), 100, temperature=1.0, sensitivities=0, **frozen)
    assert (np.diff([sample.mass for sample in history[:-1]]) < 0).all()
    assert (state.stop_reason, state.best.mass) == ("frozen", pytest.approx(32.8))


def test_box_growth_crosses_a_gap_in_the_catalog():
    document = sized("L200x20", "L200x20", material={"grade": "S275"}, rules="martinez2014")
    document["catalog"] = {"angles": ["L200x20", "L180x10", "L150x12"]}  # the second is too thin
    for group in document["truss"]["groups"].values():
        group["role"] = "bracing"
    for growth, sections in ((0, [0, 0]), (1, [2, 2])):
        state, _ = run(document, 50, 1e-9, box_growth=growth, sensitivities=0, trials=30)
        assert state.best.sections == sections


def test_an_overloaded_start_is_repaired_by_larger_sections():
    state, history = run(sized(1, 1, load=29.7), 1)
    assert history[0].best_mass == pytest.approx(32.8) and state.best.utilisation <= 1 + 1e-9


def test_a_start_that_only_geometry_can_mend_is_annealed_to_feasibility():
    limits = [{"nodes": ["tip"], "directions": "y", "max": 0.6}]
    state, history = run(with_depth(sized(6, 6, [5, 6], displacement_limits=limits), 150), 200)
    assert history[0].best_mass is None and state.best.utilisation <= 1 + 1e-9


def test_an_impossible_problem_stalls_at_the_design_nearest_to_passing():
    state, _ = run(bracket(areas=[1, 2]), 100)
    assert (state.stop_reason, state.best.utilisation) == ("stalled", pytest.approx(2.5))


def test_a_start_that_cannot_be_analysed_ends_the_chain():
    document = with_depth(bracket(), 100)
    document["truss"]["nodes"]["top"] = [800, "depth - 100"]
    state, _ = run(document, 5)
    assert (state.stop_reason, state.best) == ("start is nearly a mechanism", None)


class CountingEngine(Engine):
    def __init__(self, problem):
        super().__init__(problem)
        self.designs, self.differentiations = set(), 0

    def analyse(self, values, areas, widths=None):
        self.designs.add(values.tobytes() + areas.tobytes())
        return super().analyse(values, areas, widths)

    def differentiate(self, *arguments):
        self.differentiations += 1
        return super().differentiate(*arguments)


def test_an_iteration_is_one_analysis_and_without_sensitivities_one_for_each_trial():
    problem = load_problem("tower47-shape")
    engine = CountingEngine(problem)
    run(problem, 20, 1e-5, engine, active_utilisation=0)
    assert len(engine.designs) == engine.differentiations == 21  # with the start's

    engine = CountingEngine(problem)
    _, history = run(problem, 20, 1e-5, engine, active_utilisation=0, sensitivities=0)
    trials = sum(round(1 / sample.acceptance) for sample in history)
    assert (len(engine.designs), engine.differentiations) == (1 + trials, 0) and trials > 40


@pytest.mark.parametrize("sensitivities", [1, 0])
def test_slicing_and_storing_a_chain_changes_nothing(sensitivities):
    problem, first = load_problem("truss18-shape"), start(sensitivities=sensitivities, trials=50)
    searcher = Searcher(problem)
    whole = Searcher(problem).advance(first, StepSlice(60, 60))
    state, history = first, []
    while state.stop_reason is None:
        searcher.advance(start(seed=state.step + 1), StepSlice(1, 9))  # another chain in between
        state, samples = searcher.advance(state, StepSlice(7, 60))
        state = ChainState.model_validate_json(state.model_dump_json())
        history += samples
    assert (state, history) == whole and state.step > 14


@pytest.mark.parametrize("sensitivities", [1, 0])
def test_a_deadline_ends_an_iteration_without_a_stop_rule(sensitivities, monkeypatch):
    searcher, ticks = Searcher(compile_problem(sized(5, 4, load=29.7))), iter(range(200))
    endless = start(1e-9, sensitivities=sensitivities, smoothing_rounds=1000)
    with monkeypatch.context() as patch:
        patch.setattr(time, "monotonic", lambda: next(ticks))
        state, _ = searcher.advance(endless, TimedSlice(50, 1.0))
    assert (state.stop_reason, state.best.mass) == ("budget spent", pytest.approx(32.8))


PRACTICAL = [
    name
    for name in example_names()
    if "body_wind" in example_text(name) or "\nline:" in example_text(name)
]


@pytest.mark.parametrize("name", PRACTICAL)
def test_limits_that_the_method_does_not_know_are_refused_before_a_run(name, tmp_path):
    with pytest.raises(towerray.InputError, match="martinez2014 cannot handle .*body wind"):
        towerray.optimize(name, method="martinez2014", out=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", sorted({*example_names()} - {*PRACTICAL}))
def test_every_example_gets_a_feasible_design_that_grows_lighter(name):
    problem = load_problem(name)
    state, history = run(problem, 40, temperature=1e-5)
    design = state.best.design()
    assert assess(problem, design, reference.solve(problem, design)).feasible
    assert state.best.mass < next(sample.best_mass for sample in history if sample.best_mass)


@pytest.mark.slow
@pytest.mark.ci
def test_chains_run_on_ray_with_their_parameters(pool, tmp_path):
    options = {"method": "martinez2014", "parameters": {"cooling": 0.8, "trials": 100}}
    found = towerray.optimize(bracket(), out=tmp_path, chains=3, pool=pool, **options)
    assert found.weight == pytest.approx(32.8)
    assert all(c.stop_reason in ("frozen", "stalled") and c.steps < 100 for c in found.chains)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"cooling": 1}, "cooling = 1.*less than 1"), ({"coling": 0.9}, "'coling'; use cooling")],
)
def test_a_bad_parameter_is_refused_by_name(parameters, message):
    with pytest.raises(towerray.InputError, match=message):
        start(**parameters)


@pytest.mark.slow
def test_the_reference_tower_loses_the_papers_share_of_its_weight(pool, tmp_path):
    found = towerray.optimize("tower220", out=tmp_path, method="martinez2014", pool=pool)
    assert found.weight <= (1 - 0.1985) * found.start.weight
