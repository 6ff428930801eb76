"""One try of a layout, and what came of it. Both are plain JSON, so any worker can take any try."""

import hashlib
from collections.abc import Generator
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict


class Trial(BaseModel):
    """A choice of layout, and the kind of work to be done on it.

    `price` sizes the start shape, `relax` finds the continuous optimum, and `anneal` is a chain.
    """

    model_config = ConfigDict(frozen=True)

    kind: Literal["price", "relax", "anneal"]
    choice: dict[str, Any]
    seed: int = 0
    steps: int = 0  # of a chain

    @property
    def key(self) -> str:
        """A hash that names this trial among stored outcomes."""
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()[:20]


class Outcome(BaseModel):
    """What came of a trial: the search's own figures, in kg or the kilograms a cost is worth."""

    model_config = ConfigDict(frozen=True)

    kind: str
    choice: dict[str, Any]  # after `relax`, with the shape that it found
    objective: float | None = None  # None if the choice makes no structure
    passes: bool = False  # a chain found a design that passes
    mass: float = 0.0
    pieces: int = 0
    buckling: float = 0.0  # the utilisation of the least buckling factor
    prices: dict[str, float] = {}  # by group

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """Lower is better: a design that passes comes first, and a price says nothing."""
        is_void = self.objective is None or self.kind == "price"
        return is_void, not self.passes, self.objective or 0.0


# It yields the trials of one round, and is sent their outcomes in the same order.
Strategy = Generator[list[Trial], list[Outcome], Outcome | None]


def ranked(outcomes: list[Outcome]) -> list[Outcome]:
    """Return the usable outcomes, best first."""
    return sorted((o for o in outcomes if not o.rank[0]), key=lambda outcome: outcome.rank)
