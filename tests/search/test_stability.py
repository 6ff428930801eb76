"""The search steers by stability: its kernels against the confirmation, and what it finds."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from practical_towers import EVERYTHING, random_design, tower_problem

from towerray.mechanics.fast.engine import Engine, unbundled
from towerray.mechanics.stability import analyse
from towerray.model import Design
from towerray.problem import compile_problem, load_problem
from towerray.search.anneal.best_design import BestDesign
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.chain import Searcher
from towerray.search.evaluation.evaluator import Evaluator
from towerray.search.evaluation.load_cases import with_distinct_load_cases
from towerray.search.methods import start_chain
from towerray.search.state import ChainState, Incumbent, StepSlice
from towerray.verdict.check import analysed

CASES = Path(__file__).parents[1] / "data" / "cases" / "stability"


def case(name, **keys):
    return compile_problem(yaml.safe_load((CASES / f"{name}.yaml").read_text()) | keys)


def searched(problem, steps, method="anneal"):
    searcher = Searcher(with_distinct_load_cases(problem))
    state, _ = searcher.advance(start_chain(method, {}, 0, 0, None), StepSlice(steps, steps))
    return analysed(problem, state.best.design())


def quantities(problem, design, engine=None):
    sizes = (
        problem.sizing.catalog.area[design.sections],
        problem.sizing.catalog.width[design.sections],
    )
    return unbundled(
        (engine or Engine(problem)).analyse(design.values, *sizes), len(problem.loading.loads)
    )


def near_its_limit(seed):
    """A tower whose loads are scaled to a buckling factor of about 3.5."""
    problem = tower_problem(**EVERYTHING)
    design = random_design(problem, seed)
    factor = min(case.buckling_factor for case in analyse(problem, design).stability)
    return problem.with_loading(
        safety_factors=problem.loading.safety_factors * factor / 3.5
    ), design


@pytest.mark.parametrize("seed", range(3))
def test_the_kernels_agree_with_the_confirmation(seed):
    problem, design = near_its_limit(seed)
    exact, fast = analyse(problem, design), quantities(problem, design)
    second = (
        np.array([case.pinned.forces for case in exact.stability])
        / problem.loading.safety_factors[:, None]
    )
    greater = np.where(abs(second) > abs(exact.forces), second, exact.forces)
    assert abs(greater - exact.forces).max() > 1e-3 * abs(greater).max()
    assert abs(fast[:, : len(problem.structure.ends)]) == pytest.approx(
        abs(greater), abs=1e-5 * abs(greater).max()
    )
    assert 1 / fast[:, -1].max() == pytest.approx(3.5, rel=1e-4)


def test_the_buckling_factor_has_the_derivatives_of_central_differences():
    problem, design = near_its_limit(0)
    engine, count = Engine(problem), len(design.values)
    found = quantities(problem, design, engine)
    load_case, last = found[:, -1].argmax(), found.shape[1] - 1
    areas, widths = (
        problem.sizing.catalog.area[design.sections],
        problem.sizing.catalog.width[design.sections],
    )
    derivatives = engine.differentiate(
        design.values, areas, np.array([last]), np.array([load_case]), widths
    )

    def exact(parameters):
        values, own = np.split(parameters, [count])
        catalog = replace(
            problem.sizing.catalog,
            **{
                name: getattr(problem.sizing.catalog, name)[design.sections]
                for name in ("radius", "width", "thickness", "parallel_radius")
            },
            area=own,
        )
        response = analyse(
            problem.with_sizing(catalog=catalog), Design(values, np.arange(len(own))), [load_case]
        )
        return 1 / response.stability[0].buckling_factor

    point = np.append(design.values, areas)
    direction = point * np.random.default_rng(0).normal(size=(3, len(point))) * 1e-5
    for step in direction:
        expected = (exact(point + step) - exact(point - step)) / 2
        assert derivatives[: len(point), 0] @ step == pytest.approx(expected, rel=0.02)


def test_a_load_case_gets_the_same_figures_whichever_others_share_its_bundle():
    problem, design = near_its_limit(1)
    alone = quantities(problem.with_load_cases([2]), design)
    np.testing.assert_array_equal(alone[0], quantities(problem, design)[2])


def test_a_truss_that_snaps_through_fails_although_its_buckling_factor_passes():
    problem = case("snap-through", stability=True)
    assert quantities(problem, problem.start_design())[0, -1] * 3 > 1


def test_shallow_bars_are_flattened_only_as_far_as_they_really_pass():
    linear, stable = (searched(case("flattened", stability=on), 300) for on in (False, True))
    assert linear.design["variables"]["rise"] == pytest.approx(0.0444, abs=1e-4)
    assert "unstable" in linear.warnings[0]
    assert stable.feasible and 0.0700 < stable.design["variables"]["rise"] < 0.0705


def test_a_mast_is_narrowed_only_to_its_least_buckling_factor():
    linear, stable = (searched(case("narrowed-mast", stability=on), 300) for on in (False, True))
    assert linear.stability.buckling_factor < 0.552
    assert stable.feasible and stable.stability.buckling_factor == pytest.approx(3, rel=2e-3)


def test_the_published_method_keeps_to_stability_too():
    assert searched(case("flattened", stability=True), 60, "martinez2014").feasible


def test_the_winner_passes_with_continuous_legs_and_no_leg_is_heavier_than_the_one_below():
    problem = tower_problem(**EVERYTHING)
    check = searched(problem, 300)
    areas = problem.sizing.catalog.area[check.basic_tower.design.sections]
    legs = [areas[problem.structure.group_names.index(f"m{number}.leg")] for number in (1, 2, 3)]
    assert check.feasible and check.weight < 0.5 * analysed(problem, problem.start_design()).weight
    assert legs == sorted(legs, reverse=True)


@pytest.mark.slow
@pytest.mark.ci
def test_slicing_and_storing_change_nothing_under_stability():
    problem = tower_problem(**EVERYTHING)
    searchers, state = [Searcher(problem), Searcher(problem)], start_chain("anneal", {}, 0, 0, None)
    whole, _ = searchers[0].advance(state, StepSlice(90, 90))
    while state.stop_reason is None:
        state, _ = searchers[state.step % 2].advance(state, StepSlice(7, 90))
        state = ChainState.model_validate(json.loads(state.model_dump_json()))
    assert state == whole


def test_only_the_mirror_images_of_a_symmetric_tower_are_left_out():
    symmetric = tower_problem(mirror="x")
    loads = {"hypotheses": {"a": {"peak": [5, 0, 0]}}, "safety_factors": {}, "self_weight": True}
    one_armed = tower_problem(modules={4: {"sides": "right"}}, mirror="x", **loads)
    assert with_distinct_load_cases(symmetric).loading.load_case_names == ("wind", "broken")
    assert with_distinct_load_cases(one_armed).loading.load_case_names == ("a", "a.mirror-x")


def test_margins_are_taken_from_a_design_that_cannot_win_and_grow_with_each_failure():
    problem, design = near_its_limit(0)
    model = LinearModel(Evaluator(problem))
    judge = BestDesign(model)
    judge.best = Incumbent(values=[], sections=[], mass=1.0, utilisation=1.0)
    judge.sound_out(design)
    assert model.evaluator.margins.any() and judge.best.mass == 1.0

    def margins_after(failures):
        judge.best = None
        judge.use_margins([])
        claimed = model.evaluator.evaluate(design)._replace(utilisation=1.0)
        assert not judge.judge(claimed, failures)
        return model.evaluator.margins.sum()

    assert margins_after(2) > 1.2 * margins_after(0) > 0


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize("seed", [1, 6])
def test_a_short_chain_mends_a_winner_whose_legs_have_the_largest_profile(seed):
    problem = with_distinct_load_cases(load_problem("tower220-practical"))
    state, _ = Searcher(problem).advance(
        start_chain("anneal", {}, seed, 0, None), StepSlice(300, 300)
    )
    # The repaired start has 44 t, and a long search reaches 21.7 t.
    assert state.best.utilisation <= 1 + 1e-6 and state.best.mass < 25_000
