"""Tension-only members in the search: its solver against the confirmation, and what it finds."""

import numpy as np
import pytest
from load_case_files import case_document
from practical_towers import EVERYTHING, random_design, tower_file
from tied_towers import tied_tower

from towerray.mechanics.fast.engine import Engine, as_response, quantity_count, unbundled
from towerray.mechanics.fast.slack_engine import solver_for
from towerray.mechanics.stability import analyse
from towerray.problem import compile_problem, stored_document
from towerray.search.chain import Searcher
from towerray.search.evaluation.load_cases import with_distinct_load_cases
from towerray.search.methods import start_chain
from towerray.search.state import StepSlice
from towerray.verdict.check import analysed

FEET = {"foundations": {"uplift": 500, "compression": 500}}


def windy(**keys):
    """A tower of modules, under body wind and ten load cases or more."""
    document = dict(stored_document(compile_problem(tower_file(**EVERYTHING | keys))))
    document["truss"]["groups"]["m2.diagonal"]["tension_only"] = True
    return document


TOWERS = {
    "guyed": lambda **keys: case_document("stability/guyed-mast", **keys),
    "plain": lambda **keys: tied_tower(0, 4, **FEET, **keys),
    "centres": lambda **keys: tied_tower(1, 3, centres=True, plan=False, **FEET, **keys),
    "windy": windy,
}


def sizes(problem, design):
    return design.values, *(
        a[design.sections] for a in (problem.sizing.catalog.area, problem.sizing.catalog.width)
    )


def searched(document, steps, seed=0):
    problem = compile_problem(document)
    searcher = Searcher(with_distinct_load_cases(problem))
    state, _ = searcher.advance(start_chain("anneal", {}, seed, 0, None), StepSlice(steps, steps))
    return analysed(problem, state.best.design())


@pytest.mark.parametrize("tower", TOWERS.values(), ids=list(TOWERS))
def test_the_fast_solver_agrees_with_the_confirmation(tower):
    problem = compile_problem(tower(stability=False))
    solver = solver_for(problem)
    for seed in range(3):
        design = random_design(problem, seed)
        exact = analyse(problem, design)
        fast = as_response(problem, solver.analyse(*sizes(problem, design)))
        assert exact.slack.any()
        names = ["forces", "displacements"]
        if problem.limits.need_reactions(problem):
            names.append("reactions")
        for name in names:
            ours, theirs = getattr(fast, name), getattr(exact, name)
            assert abs(ours - theirs).max() < 1e-8 * abs(theirs).max()


@pytest.mark.parametrize("tower", TOWERS.values(), ids=list(TOWERS))
def test_the_fast_solver_finds_the_same_buckling_factors(tower):
    problem = compile_problem(tower(stability={"min_factor": 100}))
    design = problem.start_design()
    found = unbundled(
        solver_for(problem).analyse(*sizes(problem, design)), len(problem.loading.loads)
    )
    exact = [1 / case.buckling_factor for case in analyse(problem, design).stability]
    assert found[:, -1] == pytest.approx(exact, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("stability", [False, {"min_factor": 100}])
def test_sensitivities_agree_with_central_differences(stability):
    problem = compile_problem(tied_tower(2, 5, stability=stability, **FEET))
    values, areas, _ = sizes(problem, problem.start_design())
    solver, count, point = solver_for(problem), quantity_count(problem), np.append(values, areas)
    wanted = np.array([count - 1]) if stability else np.arange(count)
    load_cases, quantities = np.repeat(np.arange(4), len(wanted)), np.tile(wanted, 4)
    found = solver.differentiate(values, areas, quantities, load_cases) * point[:, None]
    if stability:  # far below its limit, μ is found only roughly
        load_cases, quantities, found = load_cases[:2], quantities[:2], found[:, :2]
    for derivatives, step in zip(found, 1e-5 * np.diag(point), strict=True):
        up, down = (unbundled(solver.analyse(*np.split(point + s, [2])), 4) for s in (step, -step))
        expected = (up - down)[load_cases, quantities] / 2e-5
        assert abs(derivatives - expected).max() < (2e-3 if stability else 1e-6) * abs(found).max()


def test_a_share_of_the_load_cases_gives_the_same_bits_whatever_came_before():
    problem = compile_problem(tied_tower(3))
    whole, share = solver_for(problem), solver_for(problem, range(1, 3))
    whole.analyse(*sizes(problem, random_design(problem, 0)))
    point = sizes(problem, problem.start_design())[:2]
    assert (whole.analyse(*point)[..., 1:3] == share.analyse(*point)[..., :2]).all()
    quantities = np.array([0, 9, quantity_count(problem) - 1])
    ours = share.differentiate(*point, quantities, np.array([0, 1, 0]))
    assert (ours == whole.differentiate(*point, quantities, np.array([1, 2, 1]))).all()


def test_a_problem_without_ties_keeps_the_plain_engine():
    assert type(solver_for(compile_problem(tied_tower(0, tension_only=False)))) is Engine


def test_the_search_sizes_a_rod_for_the_whole_shear():
    """75 kN at 200 MPa need 375 mm², and the post's 45 kN 225 mm²."""
    areas = [area * 1e-6 for area in range(100, 1000, 50)]
    document = case_document("stability/rod-bay", catalog={"areas": areas})
    for group in document["truss"]["groups"].values():
        del group["section"]
    check = searched(document, 40)
    assert check.feasible
    assert check.design["sections"] == pytest.approx({"frame": 250e-6, "rods": 400e-6})


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize("centres", [False, True])
def test_the_search_finds_the_same_weight_from_two_seeds_and_it_confirms(centres):
    one, other = (searched(tied_tower(1, 6, centres), 300, seed) for seed in range(2))
    assert one.feasible and other.feasible and one.basic_tower.response.slack.any()
    assert one.weight == pytest.approx(other.weight, rel=0.02)
