"""What a user can set in a method, and its default budget."""

from abc import abstractmethod
from enum import Enum
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field, model_validator

from towerray.model import Problem
from towerray.model.limits import GeometryLimit, Limit, ResponseLimit, SectionLimit
from towerray.verdict.costs.items import minimises_cost

LEAST_STEPS, MOST_STEPS = 1_500, 8_500
MOST_STEPS_UNDER_STABILITY = 3_000  # each costs about three times as much
FAMILY_STEPS = 600  # each analyses several towers
STEPS_AFTER_LAYOUT, STEPS_AFTER_LAYOUT_UNDER_STABILITY = 1_500, 1_000
MOST_PARAMETERS = 152  # in one linearisation
STEPS_FOR_EACH_PARAMETER = 400
STEPS_TO_RELAX = 6  # for each parameter: the least in which a large problem's relaxation ends
EXACT_TRIALS = 4  # take about as long as a walk on the linear model
WORK_OF_A_CHAIN = 1.25e9  # steps × members × parameters × bundles of eight load cases


class Feature(Enum):
    """What a problem may use besides its limits, by its name in a refusal."""

    CROSSINGS = "crossed diagonals without a node"
    FAMILY = "a family"
    TIES = "tension-only members"
    FREE_LAYOUT = "a free layout"
    BODY_WIND = "body wind"
    ICE = "ice on the steel"
    DERIVED_VARIABLES = "derived variables"
    COST = "`objective: cost`"


def features_of(problem: Problem) -> list[Feature]:
    """Return the features that a problem uses."""
    uses = {
        Feature.CROSSINGS: (problem.sizing.auxiliary.crossing >= 0).any(),
        Feature.FAMILY: problem.family,
        Feature.TIES: any(detail.tension_only for detail in problem.sizing.details),
        Feature.FREE_LAYOUT: problem.specification.has_free_layout,
        Feature.BODY_WIND: problem.loading.wind,
        Feature.ICE: problem.loading.ice,
        Feature.DERIVED_VARIABLES: problem.structure.variables.derived_names,
        Feature.COST: minimises_cost(problem),
    }
    return [feature for feature, is_used in uses.items() if is_used]


class Parameters(BaseModel):
    """The settings of one search method, and what the method supports."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    supported_limits: ClassVar[tuple[type[Limit], ...]]
    supported_features: ClassVar[frozenset[Feature]]

    @abstractmethod
    def default_steps(self, problem: Problem) -> int:
        """Return the budget of each chain when the user gives none."""

    def unsupported(self, problem: Problem) -> list[str]:
        """Name the features and limits of a problem that the method cannot keep to."""
        features = [f.value for f in features_of(problem) if f not in self.supported_features]
        limits = [
            limit.title
            for limit in problem.limits
            if not isinstance(limit, self.supported_limits) and not limit.is_idle(problem)
        ]
        return [*features, *dict.fromkeys(limits)]


class AnnealParameters(Parameters):
    """The settings of the default method."""

    supported_limits = (GeometryLimit, ResponseLimit, SectionLimit)
    supported_features = frozenset(Feature)

    trials: int = Field(400, ge=1, le=100_000, description="trials in a step")
    sensitivities: int = Field(1, ge=0, le=1, description="0 analyses every trial exactly")

    @model_validator(mode="before")
    @classmethod
    def _fewer_exact_trials(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("sensitivities") == 0:
            return {"trials": EXACT_TRIALS, **given}
        return given

    def default_steps(self, problem: Problem) -> int:
        """Return enough steps for a small problem to settle, and fewer as steps get dearer."""
        structure = problem.structure
        parameters = len(structure.variables.names) + len(structure.group_names)
        if problem.family:
            return max(FAMILY_STEPS, round(STEPS_TO_RELAX * parameters, -2))
        most, after_layout = MOST_STEPS, STEPS_AFTER_LAYOUT
        if problem.limits.least_buckling_factor:
            most, after_layout = MOST_STEPS_UNDER_STABILITY, STEPS_AFTER_LAYOUT_UNDER_STABILITY
        if problem.specification.has_free_layout:  # its chains start near their optimum
            return after_layout
        bundles = -(-len(problem.loading.load_case_names) // 8)
        work_of_a_step = len(structure.ends) * min(parameters, MOST_PARAMETERS) * bundles
        steps = min(STEPS_FOR_EACH_PARAMETER * parameters, WORK_OF_A_CHAIN / work_of_a_step, most)
        return int(round(max(steps, LEAST_STEPS, STEPS_TO_RELAX * parameters), -2))
