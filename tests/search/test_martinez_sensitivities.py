import numpy as np
import pytest
from trusses import assert_close, central_difference, parameters_of, random_truss

from towerray.mechanics import reference
from towerray.mechanics.fast.sensitivities import differentiate
from towerray.problem import compile_problem
from towerray.rules.assessment import assess
from towerray.search.martinez.sensitivities import differentiate_utilisations

STRESSES = {"code": "allowable-stress", "tension": 2e5, "compression": 1.5e5}
CURVE = {"a": 1.3e5, "b": 0.24, "transition": 120, "c": 1e9}
RULES = {
    "martinez2014": {"code": "martinez2014"},
    "euler": {**STRESSES, "euler": 4},
    "column curve": {**STRESSES, "column_curve": CURVE},
}


def assessed(problem, design):
    return assess(problem, design, reference.solve(problem, design)).by_check


def all_checks(problem, design):
    return np.concatenate(list(assessed(problem, design).values()))


@pytest.fixture(params=RULES)
def case(request):
    problem = compile_problem({**random_truss(4, hypotheses=9), "rules": RULES[request.param]})
    design = problem.start_design()
    response, derivatives = reference.solve(problem, design), differentiate(problem, design)
    return problem, design, differentiate_utilisations(problem, design, response, derivatives)


def governing(utilisation, derivatives):
    """An assessment keeps the worst hypothesis, and nothing of a force of the other sign."""
    places = np.arange(utilisation.value.shape[1])
    return derivatives[utilisation.value.argmax(axis=0), places] * (
        utilisation.value.max(axis=0) > 0
    )


def assert_each_check_matches(case, parameter, derivatives_of):
    problem, design, found = case
    ends = np.cumsum([check.value.shape[1] for check in found.values()])
    differences = np.split(central_difference(all_checks, problem, design, *parameter), ends[:-1])
    for check, expected in zip(found.values(), differences, strict=True):
        assert_close(governing(check, derivatives_of(check)), expected, 1e-6)


def test_the_worst_values_are_those_of_the_assessment(case):
    problem, design, found = case
    expected = assessed(problem, design)
    assert list(found) == list(expected)
    for name, check in found.items():
        assert_close(governing(check, check.value), expected[name])


def test_derivatives_to_geometry_and_areas_match_central_differences(case):
    for row, parameter in enumerate(parameters_of(case[0])):
        assert_each_check_matches(case, parameter, lambda check, row=row: check.by_parameter[row])


@pytest.mark.parametrize("what", ["radius", "width", "thickness"])
def test_derivatives_to_the_shape_of_a_section_match_central_differences(case, what):
    problem = case[0]
    for group in range(len(problem.group_names)):

        def derivatives_of(check, own=problem.member_group == group):
            derivatives = getattr(check, f"by_{what}")
            return derivatives if check is case[2]["displacement"] else derivatives * own

        assert_each_check_matches(case, (what, group), derivatives_of)
