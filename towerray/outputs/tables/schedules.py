"""The member schedules: each group at its worst bar, with the steps that the rule set recorded."""

from collections.abc import Callable, Sequence

from towerray.model.rule_set import Failure
from towerray.model.table import (
    Column,
    ColumnKind,
    Table,
    load_case_column,
    number_column,
    prose_column,
)
from towerray.outputs.tables import structure
from towerray.verdict.check import Check
from towerray.verdict.explanation.calculation import Calculation
from towerray.verdict.explanation.working import working_units
from towerray.verdict.explanation.worst_bars import WorstBar


def is_of_bolts(bar: WorstBar) -> bool:
    """Tell a check of the bolts in shear and bearing."""
    return bar.failure is Failure.BOLTS


def _is_of_buckling(bar: WorstBar) -> bool:
    return bar.failure.is_flexural


def _is_of_holding(bar: WorstBar) -> bool:
    return bar.sign < 0 and not is_of_bolts(bar) and not _is_of_buckling(bar)


def _is_of_tension(bar: WorstBar) -> bool:
    return bar.sign > 0 and not is_of_bolts(bar)


class Schedules:
    """Builds the schedules of the groups that a calculation holds."""

    def __init__(self, check: Check, calculation: Calculation) -> None:
        self._check, self._calculation = check, calculation
        self._problem = check.verdict.problem

    def sections(self) -> Table:
        """Return each group's section and steel, and the check that governs it."""
        table = structure.sections(self._check).taking(self._calculation.bars)
        items = [self._calculation.governing[name] for name in table["group"].cells]
        return table.without_empty(*table.keys).adding(
            prose_column("governed_by", [item.check for item in items]),
            _used_column([item.utilisation for item in items]),
        )

    def buckling(self) -> Table:
        """Return compression and flexural buckling, with the steps that give each capacity."""
        bars = self._worst_bars(_is_of_buckling)
        steps = self._step_columns(list(bars.values()))
        return self._schedule("buckling", bars).adding(*steps, after="check")

    def holding(self) -> Table:
        """Return the other checks in compression, such as torsional buckling."""
        return self._schedule("holding", self._worst_bars(_is_of_holding))

    def tension(self) -> Table:
        """Return the checks in tension."""
        return self._schedule("tension", self._worst_bars(_is_of_tension))

    def bolts(self) -> Table:
        """Return the checks of the bolts at each end."""
        table = self._schedule("bolts", self._worst_bars(is_of_bolts))
        bolts = [self._calculation.governing[name].bolts for name in table["group"].cells]
        return table.adding(Column("bolts", bolts), after="check")

    def proportions(self) -> Table:
        """Return each group's utilisation in the checks that limit no axial force."""
        used = [
            {bar.check: bar.utilisation for bar in bars if not bar.sign}
            for bars in self._calculation.bars.values()
        ]
        columns = [
            _used_column([checks.get(name) for checks in used], name, name.capitalize())
            for name in dict.fromkeys(name for checks in used for name in checks)
        ]
        if columns:
            columns = self._group_columns(list(self._calculation.bars)) + columns
        return Table("proportions", columns)

    def clauses(self) -> Table:
        """Return the clause of each check that is made."""
        calculation = self._calculation
        made = list(dict.fromkeys(bar.check for bars in calculation.bars.values() for bar in bars))
        cited = [calculation.clauses.get(name, "").replace("`", "") for name in made]
        return Table("clauses", [Column("check", made), prose_column("clause", cited)])

    def _worst_bars(self, applies: Callable[[WorstBar], bool]) -> dict[int, WorstBar]:
        """Return each group's most used bar among the checks that apply, if it has one."""
        worst = {}
        for group, bars in self._calculation.bars.items():
            chosen = list(filter(applies, bars))
            if chosen:
                worst[group] = max(chosen, key=lambda bar: bar.utilisation)
        return worst

    def _schedule(self, name: str, bars: dict[int, WorstBar]) -> Table:
        force = self._problem.units.force
        worked = [self._calculation.worked(bar) for bar in bars.values()]
        columns = [
            *self._group_columns(list(bars)),
            prose_column("check", [item.check.removeprefix("buckling ") for item in worked]),
            Column("capacity", [item.capacity for item in worked], force),
            Column("force", [item.demand for item in worked], force),
            load_case_column([item.hypothesis for item in worked], kind=ColumnKind.PROSE),
            prose_column("variant", [item.variant for item in worked]),
            _used_column([item.utilisation for item in worked]),
        ]
        return Table(name, columns).without_empty("variant")

    def _group_columns(self, groups: Sequence[int]) -> list[Column]:
        names = self._problem.structure.group_names
        return [
            Column("mark", [group + 1 for group in groups]),
            Column("group", [names[group] for group in groups]),
        ]

    def _step_columns(self, bars: Sequence[WorstBar]) -> list[Column]:
        """Return the length, and those steps of the bars that their rule set tabulates."""
        steps = [self._calculation.tabulated(bar) for bar in bars]
        units, columns = working_units(self._problem.units), []
        for title in dict.fromkeys(title for found in steps for title in found):
            of_each_bar = enumerate(found.get(title) for found in steps)
            figures = {row: figure for row, figure in of_each_bar if figure}
            if not figures:
                continue
            unit, size = units[next(iter(figures.values())).kind]
            values = {row: figure.value / size for row, figure in figures.items()}
            cells = list(map(values.get, range(len(bars))))
            columns.append(number_column(f"step: {title}", cells, unit, title=title, format=_short))
        return columns


def _used_column(
    used: Sequence[float | None], key: str = "utilisation", title: str = "U"
) -> Column:
    """Return a narrow column of utilisations, which has no bars."""
    return Column(key, used, title=title, kind=ColumnKind.UTILISATION)


def _short(value: float) -> str:
    if value < 1000:
        return f"{value:.4g}"
    return f"{value:.0f}"
