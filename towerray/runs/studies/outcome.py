"""What a study shows."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import Any

from towerray.model import Problem
from towerray.model.pictured import Pictured
from towerray.problem import load_design
from towerray.problem.choices import has_choices
from towerray.runs.concerns import concern_warnings
from towerray.runs.folder import RunFolder
from towerray.runs.run import CONFIRMED, Run
from towerray.runs.stored import StoredRun
from towerray.runs.studies.agreement import Agreement, agreement
from towerray.runs.studies.plan import StudyPlan
from towerray.runs.studies.statistics import Difference, Summary, Weights, compare, summarise
from towerray.verdict.check import Check
from towerray.verdict.costs.items import minimises_cost

FAILED = "failed"
PENDING = "pending"


@dataclass(frozen=True)
class SeedResult:
    """One run of a study."""

    seed: int
    setting: str
    status: str  # confirmed, infeasible, failed or pending
    feasible: bool
    weight: float | None
    max_utilisation: float | None
    seconds: float | None
    folder: str  # within the study's
    options: str  # with which `optimize` repeats the run
    error: str | None
    cost: float | None = None  # if the problem has prices


@dataclass(frozen=True)
class StudyProgress:
    """How a study stands. `study` and `resume` pass it to their `progress` function."""

    stage: str  # starting, waiting, compiling or searching
    share: float  # of the whole study's budget
    ended: int
    runs: int
    mass_unit: str
    result: SeedResult | None  # of a run that has just ended
    notice: str | None


@dataclass(frozen=True)
class SettingResult:
    """What the seeds gave under one method and temperature."""

    name: str
    summary: Summary
    agreement: Agreement | None


@dataclass(frozen=True)
class Comparison:
    """Two settings by name, and how they differ."""

    first: str
    second: str
    difference: Difference


@dataclass(frozen=True, eq=False, repr=False)
class Study(Pictured):
    """Every run that has ended counts in the statistics, with or without a design.

    They are of the objective: the weights, or under `objective: cost` the costs.
    """

    folder: Path
    problem: Problem
    plan: StudyPlan
    runs: Sequence[SeedResult]
    _at_hand: Run | None = None  # a run that has just ended, whose checks need no repeating

    def __repr__(self) -> str:
        return f"Study(folder={str(self.folder)!r}, runs={len(self.runs)}, weight={self.weight})"

    @property
    def ended(self) -> list[SeedResult]:
        """The runs that are not pending."""
        return [run for run in self.runs if run.status != PENDING]

    @property
    def status(self) -> str:
        """It is "finished" once no run is pending, and until then "unfinished"."""
        if len(self.ended) == len(self.runs):
            return "finished"
        return "unfinished"

    @cached_property
    def leader(self) -> SeedResult | None:
        """The best confirmed run, or else the one nearest to passing."""
        with_design = [run for run in self.runs if run.max_utilisation is not None]
        return min(
            with_design,
            key=lambda run: (not run.feasible, self.objective_of(run) or run.max_utilisation),
            default=None,
        )

    def objective_of(self, run: SeedResult | None) -> float | None:
        """Return what a run is ranked by: its cost or its weight."""
        if run is None:
            return None
        if minimises_cost(self.problem):
            return run.cost
        return run.weight

    @cached_property
    def leading_run(self) -> StoredRun | None:
        """The folder of the `leader`."""
        if self.leader is None:
            return None
        path = self.folder / self.leader.folder
        if self._at_hand and self._at_hand.folder == path:
            return StoredRun.of(self._at_hand)
        return StoredRun(path)

    @property
    def final(self) -> Check | None:
        """The check of the leader's design, under the present rules."""
        return self.leading_run.final if self.leading_run else None

    @property
    def warnings(self) -> list[str]:
        """The warnings about the leader's design and search, and about the problem."""
        final, found = self.final, []
        if final and self.feasible and not final.feasible:
            found.append(
                "the best design was confirmed when its run ended, but fails the present checks "
                f"({final.obstacle}); `towerray resume` confirms every run again"
            )
        if final and final.stability.warning:
            found.append(final.stability.warning)
        found += self.problem.warnings
        if self.leading_run:
            concerns = {chain.index: chain.concern for chain in self.leading_run.record.chains}
            found += [f"in the best run, {warning}" for warning in concern_warnings(concerns)]
        return found

    @property
    def weight(self) -> float | None:
        """The weight of the best confirmed design."""
        return self.leader.weight if self.leader else None

    @property
    def cost(self) -> float | None:
        """The cost of the best confirmed design, if the problem has prices."""
        return self.leader.cost if self.leader else None

    @property
    def feasible(self) -> bool:
        """Whether any run confirmed a design."""
        return self.weight is not None

    @cached_property
    def weights(self) -> dict[str, Weights]:
        """The weights of the runs that have ended, by setting."""
        return self._by_setting(lambda run: run.weight)

    @cached_property
    def objectives(self) -> dict[str, Weights]:
        """The objectives of the runs that have ended, by setting."""
        return self._by_setting(self.objective_of)

    def _by_setting(self, figure: Callable[[SeedResult], float | None]) -> dict[str, Weights]:
        by_setting: dict[str, list[float | None]] = {}
        for run in self.ended:
            by_setting.setdefault(run.setting, []).append(figure(run))
        return dict(by_setting)

    @cached_property
    def summary(self) -> Summary | None:
        """The statistics of all settings together."""
        if not self.ended:
            return None
        return summarise(list(map(self.objective_of, self.ended)))

    @cached_property
    def settings(self) -> list[SettingResult]:
        """The statistics of each setting."""
        best = self.objective_of(self.leader)
        return [
            SettingResult(name, summarise(figures, best), self._agreement(name))
            for name, figures in self.objectives.items()
        ]

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """The comparison of every pair of settings."""
        return compare_named(self.objectives)

    def as_dict(self) -> dict[str, Any]:
        """What `study --json` prints, and `study.json` holds."""
        objective = "cost" if minimises_cost(self.problem) else "weight"

        def named(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            return {objective if key == "weight" else key: value for key, value in pairs}

        document = {
            "format": 1,
            "name": self.problem.name,
            "units": asdict(self.problem.units),
            "status": self.status,
            "feasible": self.feasible,
            "objective": objective,
            "weight": self.weight,
            "cost": self.cost,
            "costs": None,
            "weight_estimate": None,
            "warnings": self.warnings,
            "unresolved": list(self.problem.unresolved),
            "stability": None,
            "plan": self.plan.model_dump(),
            "runs": [asdict(run) for run in self.runs],
            "summary": self.summary and asdict(self.summary, dict_factory=named),
            "settings": [asdict(setting, dict_factory=named) for setting in self.settings],
            "comparisons": [
                {"first": pair.first, "second": pair.second} | asdict(pair.difference)
                for pair in self.comparisons
            ],
        }
        if self.final:
            document |= {
                "costs": self.final.costs,
                "weight_estimate": self.final.weight_estimate,
                "stability": self.final.stability.as_dict(mode=False),
            }
        return document

    def _agreement(self, setting: str) -> Agreement | None:
        if has_choices(self.problem):  # each seed has its own groups and variables
            return None
        designs = [
            load_design(self.problem, RunFolder(self.folder / run.folder).best_file)
            for run in self.runs
            if run.setting == setting and run.status == CONFIRMED
        ]
        return agreement(self.problem, designs)


def compare_named(weights: dict[str, Weights]) -> list[Comparison]:
    """Compare every pair of these settings."""
    pairs = list(combinations(weights, 2))
    differences = compare([(weights[first], weights[second]) for first, second in pairs])
    return [Comparison(*pair, found) for pair, found in zip(pairs, differences, strict=True)]
