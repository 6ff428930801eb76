import numpy as np
import pytest
from trusses import assert_close, central_difference, differentiate, parameters_of, random_truss

from towerray.mechanics import reference
from towerray.problem import compile_problem
from towerray.search.martinez.sensitivities import PROPERTIES, differentiate_rules
from towerray.verdict.assessment import assess

STRESSES = {"code": "allowable-stress", "tension": 2e5, "compression": 1.5e5}
CURVE = {"a": 1.3e5, "b": 0.24, "transition": 120, "c": 1e9}
RULES = {
    "martinez2014": {"code": "martinez2014"},
    "euler": {**STRESSES, "euler": 4},
    "column curve": {**STRESSES, "column_curve": CURVE},
}


@pytest.fixture(params=RULES)
def case(request):
    problem = compile_problem({**random_truss(4, hypotheses=9), "rules": RULES[request.param]})
    return problem, problem.start_design()


def unit_values(problem, design):
    return np.array([check.value for check in differentiate_rules(problem, design).values()])


def test_the_values_times_the_worst_forces_are_those_of_the_assessment(case):
    problem, design = case
    response = reference.solve(problem, design)
    expected = assess(problem, design, response).by_check
    found = differentiate_rules(problem, design)
    assert found.keys() == expected.keys() - {"displacement"}
    for name, check in found.items():
        forces = check.sign * problem.loading.safety_factors[:, None] * response.forces
        demand = forces.max(axis=0).clip(0) if check.sign else 1
        assert_close(demand * check.value, expected[name])


def derivatives_to(what, problem, design):
    checks = differentiate_rules(problem, design).values()
    return np.array([check.derivatives[PROPERTIES.index(what)] for check in checks])


def test_derivatives_to_the_length_match_central_differences(case):
    problem, design = case
    lengths = differentiate(problem, design).lengths
    for row, parameter in enumerate(parameters_of(problem)[: len(design.values)]):
        expected = central_difference(unit_values, problem, design, *parameter)
        assert_close(derivatives_to("length", *case) * lengths[row], expected, 1e-6)


@pytest.mark.parametrize("what", PROPERTIES[1:])
def test_derivatives_to_the_section_match_central_differences(case, what):
    problem, design = case
    for group in range(len(problem.structure.group_names)):
        expected = central_difference(unit_values, problem, design, what, group)
        assert_close(
            derivatives_to(what, *case) * (problem.structure.member_group == group), expected, 1e-6
        )
