"""A chain as a value: all that is needed to carry it on, on any worker, as plain JSON."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from towerray.model import Design

UNSTABLE, CONVERGED = "start is nearly a mechanism", "converged"  # reasons for a chain to stop


class Incumbent(BaseModel):
    """A chain's best design, with the search's own figures, which are not yet confirmed."""

    model_config = ConfigDict(frozen=True)

    values: list[float]
    sections: list[int]
    mass: float  # kg: the objective, which may be a cost. Checkpoints store this name.
    utilisation: float

    def design(self) -> Design:
        """Return the design as arrays."""
        return Design(np.array(self.values, float), np.array(self.sections, np.int64))


class ChainState(BaseModel):
    """One chain between two slices. Checkpoints store its field names."""

    model_config = ConfigDict(frozen=True)

    method: str
    parameters: dict[str, float]
    seed: int  # of the run; each chain draws its own stream from (seed, index)
    index: int
    temperature: float | None  # at the start; None until a method that picks its own has done so
    step: int = 0
    progress: float = 0.0  # the share of the chain's budget that is spent
    stop_reason: str | None = None  # set once the chain has ended
    best: Incumbent | None = None  # the lightest that passes, or else the nearest to passing
    memory: dict[str, Any] = {}  # the method's own, random generator included


class Reading(NamedTuple):
    """Where a chain stands; the fields are those of `Sample`."""

    mass: float
    utilisation: float
    energy: float
    temperature: float
    acceptance: float


class Sample(NamedTuple):
    """One row of a chain's history. A chain yields a bounded number, whatever its budget."""

    step: int
    progress: float
    mass: float  # kg: the objective of the current design
    best_mass: float | None  # kg, of the lightest that passes
    utilisation: float
    energy: float
    temperature: float
    acceptance: float


@dataclass(frozen=True)
class StepSlice:
    """Take up to `steps` of the chain's `total`. How a budget is sliced changes no result.

    With `seconds`, the slice may end early, so that a caller can keep slices short. With
    `until_converged`, the chain stops before `total` once more search finds nothing new.
    """

    steps: int
    total: int
    seconds: float | None = None
    until_converged: bool = False


@dataclass(frozen=True)
class TimedSlice:
    """Bring the chain's progress to `until` in `seconds` of wall time."""

    seconds: float
    until: float
