"""The settings of the published method, with the paper's values. Importing compiles nothing."""

from pydantic import Field

from towerray.model import Problem
from towerray.problem.limits.buckling import OverallBuckling
from towerray.problem.limits.displacements import Displacements
from towerray.problem.limits.least_angle import LeastAngle
from towerray.problem.limits.leg_order import LegOrder
from towerray.problem.limits.spacings import Spacings
from towerray.search.parameters import Parameters

MOST_ITERATIONS = 1500  # the paper's example stopped after 984


class MartinezParameters(Parameters):
    """The settings of the method of Martínez et al. (2014)."""

    # It steers by the displacements alone. The others only decide whether a design is its best.
    supported_limits = (Displacements, OverallBuckling, LeastAngle, Spacings, LegOrder)
    supported_features = frozenset()

    sensitivities: int = Field(1, ge=0, le=1, description="0 analyses every trial exactly")
    active_utilisation: float = Field(0.9, ge=0, le=1, description="annealing starts above it")
    move_limit: float = Field(0.01, gt=0, le=1, description="share of a variable's range")
    trials: int = Field(10_000, ge=1, le=1_000_000, description="in a round")
    box_growth: int = Field(1, ge=0, le=1000, description="catalog steps added by a failed round")
    joint_rounds: int = Field(3, ge=0, le=1000, description="rounds that move every variable")
    smoothing_rounds: int = Field(6, ge=0, le=1000, description="before one group moves at a time")
    stall_rounds: int = Field(5, ge=1, le=1000, description="failed geometry rounds that stop")
    penalty: float = Field(
        0.01, ge=0, le=1e6, description="weight of the constraints in the energy"
    )
    penalty_exponent: float = Field(3, gt=0, le=10, description="of a utilisation in the energy")
    initial_acceptance: float = Field(0.5, ge=1e-3, le=0.999, description="of uphill moves")
    cooling: float = Field(0.99, gt=0, lt=1, description="factor on the temperature in a step")
    freezing_rise: float = Field(1e-3, gt=0, le=1, description="in energy, that tests for freezing")
    freezing_probability: float = Field(1e-3, gt=0, lt=1, description="of that rise, once frozen")

    def default_steps(self, problem: Problem) -> int:
        """Return a budget that the method's own stop rule seldom reaches."""
        return MOST_ITERATIONS
