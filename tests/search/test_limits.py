"""Each practical limit binds the search, and its result passes the confirmation."""

from itertools import combinations

import numpy as np
import pytest
from practical_towers import EVERYTHING, assessed, tower_problem

from towerray.errors import InputError
from towerray.model import Design
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.profile_set import choose_profile_set
from towerray.search.chain import Searcher
from towerray.search.evaluation.evaluator import Evaluator, Window
from towerray.search.methods import require_support, start_chain
from towerray.search.state import StepSlice

pytestmark = [pytest.mark.slow, pytest.mark.ci]

STEPS = 300


def optimized(problem):
    state, _ = Searcher(problem).advance(
        start_chain("anneal", {}, 0, 0, None), StepSlice(STEPS, STEPS)
    )
    return assessed(problem, state.best.design())


@pytest.fixture(scope="module")
def free():
    return optimized(tower_problem())


@pytest.mark.parametrize(
    "check, keys",
    [
        ("profiles", {"fabrication": {"max_profiles": 2}}),
        ("least thickness", {"fabrication": {"min_thickness": 0.005}}),
        ("same section", {"fabrication": {"same_section": [["*.leg"], ["m1.hip", "m4.chord"]]}}),
        ("allowed sections", {"tower": {"groups": {"m1.hip": {"fixed": "L100x10"}}}}),
        ("foot uplift", {"foundations": {"uplift": 45}}),
        ("foot compression", {"foundations": {"compression": 43}}),
        ("clearance", {"tower": {"clearance": {"distance": 2.9, "drop": 3.0, "swing": 10}}}),
    ],
)
def test_a_limit_that_the_free_optimum_breaks_is_kept(free, check, keys):
    problem = tower_problem(**keys)
    assert assessed(problem, free.design).by_check[check].max() > 1
    limited = optimized(problem)
    assert limited.feasible and limited.mass < 0.7 * assessed(problem).mass


def test_legs_stay_straight_and_never_widen_with_everything_at_once():
    problem = tower_problem(**EVERYTHING, fabrication={"max_profiles": 3})
    result = optimized(problem)
    points = dict(
        zip(
            problem.structure.node_names,
            problem.structure.coordinates(result.design.values),
            strict=True,
        )
    )
    leg = np.array([points[f"L{level}.0"] for level in range(5)])
    along = (leg[3] - leg[0]) / np.linalg.norm(leg[3] - leg[0])
    assert result.feasible and len(set(result.design.sections)) <= 3
    assert abs(np.cross(leg[1:3] - leg[0], along)).max() < 1e-9
    assert (np.diff(leg[:, :2], axis=0) <= 1e-9).all()


def test_slicing_changes_nothing_under_a_cap():
    problem = tower_problem(**EVERYTHING, fabrication={"max_profiles": 3})
    searcher, start = Searcher(problem), start_chain("anneal", {}, 0, 0, None)
    whole, _ = searcher.advance(start, StepSlice(60, 60))
    state = start
    while state.stop_reason is None:
        searcher.advance(start, StepSlice(1, 1))  # another chain passes through the same worker
        state, _ = searcher.advance(state, StepSlice(13, 60))
    assert state == whole


def test_the_model_predicts_feet_shape_and_forces_under_wind_to_second_order():
    problem = tower_problem(**EVERYTHING | {"rules": "martinez2014"})
    model, base = LinearModel(Evaluator(problem)), problem.start_design()
    model.linearise_at(
        model.evaluator.evaluate(base), Window(np.arange(model.variables), np.arange(model.groups))
    )
    start, exact, layout = model.point.copy(), model.point.copy(), model.layout
    shift = 1e-3 * np.random.default_rng(0).normal(size=model.variables)
    moved = Design(base.values + shift * model.ranges, base.sections)
    model.fill(exact, model.evaluator.evaluate(moved))
    error = start + shift @ model.derivatives[: model.variables] - exact
    cuts = [layout.lengths_at, layout.limits_at, layout.shape_limits_at, layout.values_at]
    for wrong, change in zip(np.split(error, cuts), np.split(exact - start, cuts), strict=True):
        assert np.linalg.norm(wrong) < 0.02 * np.linalg.norm(change)


@pytest.mark.parametrize("seed", range(5))
def test_the_profile_set_is_near_the_best_of_all(seed):
    random = np.random.default_rng(seed)
    areas, needs = np.sort(random.uniform(1, 10, 9)), random.integers(9, size=20)
    costs = np.where(np.arange(9) >= needs[:, None], random.uniform(1, 3, (20, 1)) * areas, np.inf)
    best = min(costs[:, rows].min(axis=1).sum() for rows in combinations(range(9), 3))
    profile_set = choose_profile_set(costs, needs, 3)
    assert len(profile_set) == 3 and costs[:, profile_set].min(axis=1).sum() <= 1.02 * best


def test_the_published_method_refuses_what_it_cannot_keep_to():
    require_support(tower_problem(rules="martinez2014"), "martinez2014")
    lacking = "body wind, derived variables, limits on the feet, limits on the shape"
    with pytest.raises(InputError, match=f"{lacking}.*use anneal"):
        require_support(tower_problem(**EVERYTHING), "martinez2014")


def test_no_leg_is_offered_a_section_that_the_legs_below_it_cannot_match():
    problem = tower_problem(tower={"groups": {"m1.leg": {"fixed": "L100x10"}}})
    allowed = Evaluator(problem).problem.limits.sections.allowed
    for group, heaviest in (("m2.leg", 4), ("m3.leg", 4), ("m3.diagonal", 5)):
        assert np.flatnonzero(allowed[problem.structure.group_names.index(group)]).max() == heaviest
