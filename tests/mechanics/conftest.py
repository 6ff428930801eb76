import pytest
from trusses import kernel_solver, reference_solver


@pytest.fixture(params=[reference_solver, kernel_solver])
def solver(request):
    """Takes a problem and a design to forces and displacements, in SI."""
    return request.param
