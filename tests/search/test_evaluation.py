"""The search's compiled checks against the rules themselves."""

from dataclasses import replace

import numpy as np
import pytest
from practical_towers import tower_problem
from trusses import random_truss

from towerray.mechanics import reference
from towerray.model import Design
from towerray.problem import compile_problem, example_names, load_problem
from towerray.problem.limits.displacements import Displacements
from towerray.search.aims import search_aims
from towerray.search.evaluation.evaluator import Evaluator
from towerray.verdict.assessment import assess
from towerray.verdict.members.checks import check_members
from towerray.verdict.members.targets import over_targets

RESPONSE_LIMITS = ("displacement", "foot uplift", "foot compression")


def worst(assessment, checks):
    return max((f.utilisation for f in assessment.findings if f.check in checks), default=0)


@pytest.mark.parametrize("name", [*example_names(), "random"])
def test_the_evaluator_agrees_with_the_assessment_on_random_designs(name):
    is_example = name != "random"
    problem = load_problem(name) if is_example else compile_problem(random_truss(6, hypotheses=19))
    # Stability and families have tests of their own.
    problem = replace(problem, family=None).with_limits(least_buckling_factor=None)
    evaluator, random = Evaluator(problem), np.random.default_rng(0)
    as_sized = problem.with_sizing(rules=search_aims(problem)[0])
    lower, upper, groups = (
        problem.structure.variables.lower,
        problem.structure.variables.upper,
        problem.structure.group_names,
    )
    tolerance = 1e-4 if len(lower) else 1e-7  # capacities are interpolated where a length varies
    for _ in range(5):
        sections = random.integers(len(problem.sizing.catalog.area), size=len(groups))
        design = Design(random.uniform(lower, upper), sections[problem.limits.sections.linked_to])
        expected = assess(problem, design, reference.solve(problem, design))
        # The search sizes a member with the strongest joint that fits.
        checks = check_members(as_sized, design, expected.envelope)
        by_group = np.zeros(len(groups))
        np.maximum.at(
            by_group,
            problem.structure.member_group,
            over_targets(problem, checks, evaluator.targets),
        )
        listed = over_targets(problem, expected.member_checks, evaluator.targets)
        assert (listed[by_group[problem.structure.member_group] <= 1] <= 1 + 1e-9).all()
        areas = problem.sizing.catalog.area[design.sections]
        for below, above in problem.limits.sections.stacked:
            if areas[above] > areas[below]:
                by_group[below] = max(by_group[below], areas[above] / areas[below])
        outcome = evaluator.evaluate(design)
        utilisation, linked = outcome.demands.utilisation, np.zeros(len(groups))
        np.maximum.at(
            linked, problem.limits.sections.linked_to, [by_group[g] for g in range(len(groups))]
        )
        mass = problem.member_masses(design) @ problem.usage[problem.structure.member_group]
        assert outcome.objective == pytest.approx(mass, rel=1e-12)
        assert outcome.utilisation == utilisation.max()
        # Where two checks cross, the chord of the table lies above both.
        excess = utilisation[: len(groups)] - linked
        assert (-tolerance * linked <= excess).all() and (excess <= 10 * tolerance * linked).all()
        assert utilisation[len(groups)] == pytest.approx(
            worst(expected, RESPONSE_LIMITS), rel=tolerance
        )
        assert utilisation[len(groups) + 1 :].max(initial=1) == pytest.approx(
            max(1, worst(expected, ("shape", "clearance", "least angle")))
        )
        best = evaluator.better_of(None, outcome)
        assert best.utilisation == pytest.approx(
            max(expected.max_utilisation, listed.max()), rel=1e-7
        )


@pytest.mark.parametrize("name", ["tower25-shape", "tower132-suspension"])
def test_a_later_evaluation_changes_nothing_of_an_earlier_one(name):
    problem = load_problem(name)
    evaluator, start = Evaluator(problem), problem.start_design()
    first = evaluator.evaluate(start)
    rows = np.arange(first.response.shape[1])
    kept = [array.copy() for array in (first.response, *first.demands)]
    derivatives = evaluator.differentiate(first, rows, 0 * rows)

    second = evaluator.evaluate(
        Design((start.values + problem.structure.variables.upper) / 2, 0 * start.sections)
    )

    assert second.objective != first.objective
    np.testing.assert_array_equal(evaluator.differentiate(first, rows, 0 * rows), derivatives)
    for before, after in zip(kept, (first.response, *first.demands), strict=True):
        np.testing.assert_array_equal(after, before)


class Sway(Displacements):
    check = "sway"


def test_the_tighter_of_two_limits_on_one_quantity_governs_each_with_its_own_factor():
    entry = {"nodes": ["peak"], "directions": "x", "max": 0.1}
    problem = tower_problem(stability=False, displacement_limits=[entry])
    given, design = Displacements.of(problem), problem.start_design()
    problem = problem.with_limits(each=(given, Sway(given.places, np.array([0.02]))))
    move = abs(given.values(reference.solve(problem, design))).max()
    evaluator, row = Evaluator(problem), len(design.sections)
    at = evaluator.evaluate(design)
    assert at.demands.utilisation[row] == pytest.approx(move / 0.02)
    each = {"displacement": move / 0.1, "sway": move / 0.02}
    assert evaluator.limit_utilisations(at) == pytest.approx(each)

    cautious = evaluator.with_margins(evaluator.margins, {"displacement": 8.0})
    assert cautious.evaluate(design).demands.utilisation[row] == pytest.approx(8 * move / 0.1)


def test_a_reaction_is_not_taken_for_the_displacement_of_its_support():
    entry = {"nodes": "all", "directions": "xyz", "max": 0.1}
    keys = {"displacement_limits": [entry], "foundations": {"uplift": 100}}
    problem = tower_problem(stability=False, **keys)
    design, evaluator = problem.start_design(), Evaluator(problem)
    move = abs(reference.solve(problem, design).displacements).max()
    found = evaluator.limit_utilisations(evaluator.evaluate(design))
    assert found["displacement"] == pytest.approx(move / 0.1)
