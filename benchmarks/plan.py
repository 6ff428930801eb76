"""What is measured: each part's cases, budgets and seeds, and the weights to compare with."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

TOWER = "tower220"
LARGE_TOWER = "tower2200"
CORES = 2
ON = "@"  # in a case's name, before a problem that is not the case's own
PEERS = ("cma-es", "optimality-criteria", "dual_annealing")

# Annealing stretches to fill its time limit, so shorter runs show how soon it can reach a weight.
SHARES = {"": 1.0, "-quarter": 1 / 4, "-sixteenth": 1 / 16}


class BestKnown(NamedTuple):
    weight: float
    unit: str
    tolerance: float
    source: str


SIZE, SHAPE = 1e-4, 1e-3
RECALLED = "recalled from the literature, confirmed by analysis"
XIAO = (
    "Xiao et al. 2014 (Math. Probl. Eng. 671872, Table 11), with an area printed as 0.00 raised "
    "to the catalog's least; the variables' bounds are ours"
)
BEST_KNOWN = {  # the designs are tests/data/NAME-best.json
    "truss10-size": BestKnown(5490.738, "lb", SIZE, RECALLED),
    "tower25-size": BestKnown(484.854, "lb", SIZE, RECALLED),
    "tower72-size": BestKnown(385.543, "lb", SIZE, RECALLED),
    "tower160-size": BestKnown(1336.634, "kg", SIZE, RECALLED),
    "truss18-shape": BestKnown(4512.262, "lb", SHAPE, RECALLED),
    "tower25-shape": BestKnown(117.258, "lb", SHAPE, RECALLED),
    "tower47-shape": BestKnown(1846.524, "lb", SHAPE, XIAO),
}


@dataclass(frozen=True)
class Case:
    name: str
    problem: str = TOWER
    share: float = 1.0  # of the part's time limit
    options: dict[str, Any] = field(default_factory=dict)  # of `towerray.optimize`

    @property
    def optimizer(self) -> str:
        return self.name.partition(ON)[0]

    def on(self, problem: str) -> "Case":
        """Return the same case on another problem: an example's name or a file."""
        if problem == self.problem:
            return self
        return replace(self, name=f"{self.name}{ON}{Path(problem).stem}", problem=problem)


@dataclass(frozen=True)
class Part:
    seconds: float | None  # None for the method's default budget
    seeds: int
    cases: list[Case]


def _at_every_share(name: str, **options: Any) -> list[Case]:
    return [Case(name + suffix, TOWER, share, options) for suffix, share in SHARES.items()]


def _ablation(method: str, **options: Any) -> list[Case]:
    return [
        case
        for name, flag in (("with", 1), ("without", 0))
        for case in _at_every_share(
            f"{method}-{name}", method=method, parameters={"sensitivities": flag}, **options
        )
    ]


# On exact analyses the published method makes too few iterations to leave its hot phase, so both
# sides of its ablation start cold, with a core for each chain.
ABLATION = _ablation("anneal") + _ablation("martinez2014", chains=CORES, temperatures=[1e-5])

SEARCHES = {
    "default": Part(None, 10, [Case("anneal")]),
    "long": Part(600, 1, [Case("anneal")]),
    "quick": Part(5, 10, [Case("anneal")]),
    "records": Part(10, 10, [Case(name, name) for name in BEST_KNOWN]),
    "published": Part(None, 3, [Case("martinez2014", options={"method": "martinez2014"})]),
    "peers": Part(30, 3, _at_every_share("anneal") + [Case(name) for name in PEERS]),
    "sensitivities": Part(40, 1, ABLATION),
    "large": Part(120, 1, [Case("anneal", LARGE_TOWER)]),
}
