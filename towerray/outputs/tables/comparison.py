"""The tables that set the folders of several runs and studies side by side."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from towerray.model import Problem
from towerray.model.table import (
    TWO_DECIMALS,
    Column,
    ColumnKind,
    Table,
    number_column,
    prose_column,
    utilisation_column,
    weight_column,
)
from towerray.model.text import plural
from towerray.outputs.quantities import graded_sections
from towerray.outputs.tables.searches import excess_column, verdict_column
from towerray.outputs.wording import but, factor_text
from towerray.runs.run import CONFIRMED
from towerray.runs.stored import StoredRun
from towerray.runs.studies.outcome import Study
from towerray.verdict.check import Check
from towerray.verdict.costs.summary import currency
from towerray.verdict.gaps import not_checked


@dataclass(frozen=True)
class ReportedFolder:
    """A folder given to the report. A study is represented by its leading run."""

    label: str
    problem: Problem
    run: StoredRun | None
    study: Study | None = None

    @property
    def final(self) -> Check | None:
        """The design that the run left, if any."""
        if self.run is None:
            return None
        return self.run.final

    @property
    def confirmed(self) -> Check | None:
        """That design, if it is confirmed."""
        if self.run and self.run.confirmed:
            return self.final
        return None

    @property
    def not_checked(self) -> list[str]:
        """What its verdict says nothing about, or would if it had a design."""
        if self.final:
            return self.final.not_checked
        return not_checked(self.problem)

    def objective(self, by_cost: bool) -> float | None:
        """Return what a confirmed design is ranked by: its cost, or its mass in kilograms."""
        if self.confirmed is None:
            return None
        if by_cost:
            return self.confirmed.cost
        return self.confirmed.verdict.mass


def overview(folders: Sequence[ReportedFolder], by_cost: bool) -> Table:
    """Return a row for each folder, with weights in the first one's unit."""
    units = folders[0].problem.units

    def of_each_design(figure: Callable[[Check], Any]) -> list[Any]:
        return [None if each.final is None else figure(each.final) for each in folders]

    objectives = [folder.objective(by_cost) for folder in folders]
    best = min(filter(None, objectives), default=None)
    factors = of_each_design(lambda check: factor_text(check.stability.buckling_factor))
    problems = [f"{each.problem.name}, {each.problem.sizing.rules.code}" for each in folders]
    columns = [
        Column("folder", [folder.label for folder in folders], kind=ColumnKind.HEADLINE),
        weight_column(of_each_design(lambda c: c.verdict.mass / units.kilograms), units.mass),
        *_cost_columns(folders),
        excess_column("over_the_cheapest" if by_cost else "over_the_lightest", objectives, best),
        verdict_column(list(map(_verdict_text, folders))),
        utilisation_column(of_each_design(lambda check: check.max_utilisation)),
        number_column("buckling_factor", factors),
        prose_column("governing", of_each_design(_governing_text)),
        prose_column("problem", problems),
        prose_column("search", list(map(_search_text, folders))),
    ]
    return Table("overview", columns)


def _cost_columns(folders: Sequence[ReportedFolder]) -> list[Column]:
    """Return a column for each currency."""
    costs: dict[str, list[float | None]] = {}
    for row, folder in enumerate(folders):
        if folder.problem.sizing.prices:
            cells = costs.setdefault(currency(folder.problem), [None] * len(folders))
            if folder.final:
                cells[row] = folder.final.cost
    return [
        number_column(f"cost: {unit}", cells, unit, title="Cost", format=TWO_DECIMALS)
        for unit, cells in costs.items()
    ]


def _verdict_text(folder: ReportedFolder) -> str:
    if folder.confirmed:
        return CONFIRMED + but(folder.confirmed.stability)
    return "not confirmed"


def _governing_text(check: Check) -> str:
    worst = check.governing[0]
    return f"{worst.check}, {worst.place}"


def _search_text(folder: ReportedFolder) -> str:
    if folder.run is None:
        return "no run gave a design"
    settings = folder.run.record.settings
    budget = f"{settings.steps:,} steps" if settings.steps else f"{settings.time_limit:g} s"
    text = f"{settings.method}, {plural(settings.chains, 'chain')}, {budget}, seed {settings.seed}"
    if folder.study:
        text += f"; best of {plural(len(folder.study.ended), 'run')}"
    return text


def differing_sections(designs: Mapping[str, Check]) -> Table:
    """Return the groups that every design has, but not all with one section."""
    chosen = {label: graded_sections(check) for label, check in designs.items()}
    groups = [
        group
        for group in next(iter(chosen.values()), {})
        if all(group in sections for sections in chosen.values())
        and len({sections[group] for sections in chosen.values()}) > 1
    ]
    columns = [Column("group", groups)]
    for label, sections in chosen.items():
        columns.append(Column(f"in {label}", [sections[g] for g in groups], title=f"In {label}"))
    return Table("sections that differ", columns)
