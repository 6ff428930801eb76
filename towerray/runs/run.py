"""The outcome of a run, and what is known of it on the way."""

import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from towerray.model.pictured import Pictured
from towerray.runs.concerns import concern_warnings
from towerray.runs.settings import Settings
from towerray.search.state import ChainState
from towerray.verdict.assessment import TOLERANCE
from towerray.verdict.check import Check

CONFIRMED = "confirmed"
INFEASIBLE = "infeasible"
FAILED_CONFIRMATION = "failed confirmation"
PASSED_OVER = "passed over"  # where a search screens its designs, once a lighter one is confirmed
CALLER = "caller"  # among a run's `nodes`, the calling process


def design_rank(check: Check) -> tuple[bool, float]:
    """Lower is better: designs that pass by their objective, then the others by utilisation."""
    if check.feasible:
        return False, check.objective
    return True, check.max_utilisation


def promise(state: ChainState) -> tuple[float, float]:
    """The order of `design_rank` for a chain's best design, by the search's own figures."""
    if state.best is None:
        return math.inf, 0.0
    return max(state.best.utilisation, 1 + TOLERANCE), state.best.mass


@dataclass(frozen=True)
class ChainProgress:
    """How far one chain has come."""

    index: int
    steps: int
    share: float  # of its budget
    weight: float | None  # of its lightest design that passes, not yet confirmed


@dataclass(frozen=True)
class Progress:
    """How a run stands. `optimize` and `resume` pass it to their `progress` function."""

    stage: str  # starting, waiting, compiling, laying out, searching or confirming
    seconds: float  # of search
    workers: int
    mass_unit: str
    chains: tuple[ChainProgress, ...]
    notice: str | None = None  # a mishap that the run survives; each is passed once


@dataclass(frozen=True)
class ChainResult:
    """A chain's best design. The figures are the confirmation's, never the search's own."""

    index: int
    temperature: float | None
    steps: int
    stop_reason: str | None
    verdict: str
    weight: float | None = None
    max_utilisation: float | None = None
    reason: str | None = None  # why the design is not confirmed
    error: str | None = None  # what ended the chain early; its best until then still counts
    concern: str | None = None  # "stalled" or "cut off", if its history suggests a poor result
    cost: float | None = None  # of a confirmed design, if the problem has prices


@dataclass(frozen=True, eq=False, repr=False)
class Run(Pictured):
    """The outcome of `optimize`. Weights are in the problem's unit of mass."""

    folder: Path
    settings: Settings
    start: Check
    chains: tuple[ChainResult, ...]
    chain: int | None  # the chain that found `final`
    final: Check | None  # the winner, or else the design nearest to passing
    workers: int
    seconds: float  # of search
    status: str = "finished"  # or interrupted, or failed
    analysis: str = "local"  # or actors
    nodes: dict[str, int] = field(default_factory=dict)  # Ray's node id, or CALLER -> steps there
    lost_slices: int = 0
    layouts: list[dict[str, Any]] = field(default_factory=list)  # the best few that were tried

    def __repr__(self) -> str:
        return f"Run(folder={str(self.folder)!r}, status={self.status!r}, weight={self.weight})"

    @property
    def feasible(self) -> bool:
        """Whether a design was confirmed."""
        return self.chain is not None and self.chains[self.chain].verdict == CONFIRMED

    @property
    def best(self) -> Check | None:
        """The check of the winner, or None if no design was confirmed."""
        return self.final if self.feasible else None

    @property
    def weight(self) -> float | None:
        """The weight of the winner."""
        return self.best.weight if self.best else None

    @property
    def cost(self) -> float | None:
        """The cost of the winner, if the problem has prices."""
        return self.best.cost if self.best else None

    @property
    def warnings(self) -> list[str]:
        """The warnings about the design, the problem and the search."""
        concerns = {chain.index: chain.concern for chain in self.chains}
        return [*(self.final or self.start).warnings, *concern_warnings(concerns)]

    def as_dict(self) -> dict[str, Any]:
        """What `optimize --json` prints."""
        start, final, best = self.start, self.final, self.best
        document = {
            "format": 1,
            "name": start.name,
            "units": asdict(start.units),
            "folder": str(self.folder),
            "status": self.status,
            "feasible": self.feasible,
            "weight": self.weight,
            "cost": self.cost,
            "costs": None,
            "weight_estimate": None,
            "max_utilisation": None,
            "chain": self.chain,
            "start": start.summary(),
            "notes": start.notes,
            "warnings": self.warnings,
            "unresolved": (final or start).unresolved,
            "shortfalls": [],
            "remedies": [],
            "stability": None,
            "settings": self.settings.model_dump(),
            "workers": self.workers,
            "seconds": self.seconds,
            "analysis": self.analysis,
            "nodes": self.nodes,
            "lost_slices": self.lost_slices,
            "layouts": self.layouts,
            "chains": [asdict(chain) for chain in self.chains],
            "governing": [],
        }
        if best:
            document |= {"costs": best.costs, "weight_estimate": best.weight_estimate}
        if final:
            document |= {
                "max_utilisation": final.max_utilisation,
                "shortfalls": final.shortfalls,
                "remedies": final.remedies,
                "stability": final.stability.as_dict(mode=False),
                "governing": [asdict(check) for check in final.governing],
            }
        return document
