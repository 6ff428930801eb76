import numpy as np
import pytest
from trusses import assert_close, central_difference, differentiate, parameters_of, random_truss

from towerray.mechanics import reference
from towerray.problem import compile_problem, load_problem

FIGURES = {
    "mass": lambda problem, design: problem.member_masses(design).sum(),
    "lengths": lambda problem, design: problem.structure.lengths(design.values),
    "forces": lambda problem, design: reference.solve(problem, design).forces,
    "displacements": lambda problem, design: reference.solve(problem, design).displacements,
}


def assert_derivatives_match(problem, figure, every=1):
    design = problem.start_design()
    derivatives = getattr(differentiate(problem, design), figure)[::every]
    for found, parameter in zip(derivatives, parameters_of(problem)[::every], strict=True):
        assert_close(found, central_difference(FIGURES[figure], problem, design, *parameter), 1e-6)


@pytest.mark.parametrize("figure", FIGURES)
@pytest.mark.parametrize(("dimensions", "hypotheses"), [(2, 1), (3, 3), (3, 11)])
def test_derivatives_match_central_differences(figure, dimensions, hypotheses):
    assert_derivatives_match(compile_problem(random_truss(5, dimensions, hypotheses)), figure)


@pytest.mark.parametrize("figure", FIGURES)
def test_derivatives_of_the_reference_tower_match_central_differences(figure):
    assert_derivatives_match(load_problem("tower220"), figure, every=15)


@pytest.mark.parametrize("figure", FIGURES)
def test_derivatives_are_per_unit_of_the_file(figure):
    assert_derivatives_match(load_problem("tower25-shape"), figure)


@pytest.mark.parametrize("figure", ["forces", "displacements"])
def test_self_weight_alone_is_differentiated(figure):
    document = random_truss(7, hypotheses=1)
    document["hypotheses"]["h0"] = {"n0": [1, 0, 0]}  # goes straight into a support
    assert_derivatives_match(compile_problem(document), figure)


def test_scaling_every_area_keeps_the_forces_and_scales_the_rest():
    problem = load_problem("truss10-size")
    design = problem.start_design()
    areas, derivatives = (
        problem.sizing.catalog.area[design.sections],
        differentiate(problem, design),
    )
    response = reference.solve(problem, design)
    assert areas @ derivatives.mass == pytest.approx(problem.member_masses(design).sum())
    assert_close(np.tensordot(areas, derivatives.displacements, 1), -response.displacements)
    assert_close(response.forces + np.tensordot(areas, derivatives.forces, 1), response.forces)
