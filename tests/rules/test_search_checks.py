"""The search's compiled checks against the rules themselves."""

import numpy as np
import pytest
from trusses import random_truss

from towerray.mechanics import reference
from towerray.model import Design
from towerray.problem import compile_problem, example_names, load_problem
from towerray.rules.assessment import assess
from towerray.search.evaluator import Evaluator


@pytest.mark.parametrize("name", [*example_names(), "random"])
def test_the_evaluator_agrees_with_the_assessment_on_random_designs(name):
    is_example = name != "random"
    problem = load_problem(name) if is_example else compile_problem(random_truss(6, hypotheses=19))
    evaluator, random = Evaluator(problem), np.random.default_rng(0)
    lower, upper, groups = problem.variables.lower, problem.variables.upper, problem.group_names
    tolerance = 1e-4 if len(lower) else 1e-7  # capacities are interpolated where a length varies
    for _ in range(5):
        sections = random.integers(len(problem.catalog.area), size=len(groups))
        design = Design(random.uniform(lower, upper), sections)
        expected = assess(problem, design, reference.solve(problem, design))
        by_group = {finding.group: finding.utilisation for finding in expected.findings}
        outcome = evaluator.evaluate(design)
        assert outcome.mass == pytest.approx(expected.mass, rel=1e-12)
        assert outcome.utilisation == pytest.approx(expected.max_utilisation, rel=tolerance)
        assert evaluator.demands.utilisation == pytest.approx(
            [by_group.get(group, 0) for group in [*range(len(groups)), None]], rel=tolerance
        )
        best = evaluator.better_of(None, design)
        assert best.utilisation == pytest.approx(expected.max_utilisation, rel=1e-7)
