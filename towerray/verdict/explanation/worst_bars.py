"""Finds the worst bar of each group in each check, and has the rule set record its steps."""

from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from towerray.codes.members.formulas import Term, Trace, tracing
from towerray.model import Detail, Floats, Indices
from towerray.model.rule_set import Criterion, Failure
from towerray.verdict.explanation.demands import WorkedDemands
from towerray.verdict.members.bending import AT_KINK, BENDING
from towerray.verdict.members.checks import bar_figures, bar_utilisation, built_details
from towerray.verdict.verdict import Verdict


@dataclass(frozen=True, eq=False)
class WorstBar:
    """One check of one group, where it is used most. Figures are in SI."""

    criterion: Criterion
    sign: int  # of the force that it limits, or 0
    utilisation: float
    limit: float  # the capacity, or with sign 0 the utilisation
    demands: WorkedDemands  # of the tower that it is in
    bar: int
    # The recorded array of limits, and this bar's place in it. The check at a kink has none.
    source: tuple[Trace, Floats, int] | None

    @property
    def check(self) -> str:
        """The name of the check."""
        return self.criterion.name

    @property
    def failure(self) -> Failure:
        """The kind of the check."""
        return self.criterion.failure

    @cached_property
    def length(self) -> Term:
        """The length over which the bar is checked."""
        return self.demands.length(self.bar)

    @cached_property
    def term(self) -> Term:
        """The last step to `limit`, from which the others can be reached."""
        if not self.source:
            return self.demands.bending(self.bar)
        trace, limits, place = self.source
        recorded = trace.term(limits, place, self.length)
        if recorded:
            return recorded
        # The rule set has no `formula` for this check.
        if self.sign:
            return Term("R", "capacity", self.limit, "force")
        return Term("U", "", self.limit)


class _BarColumns(NamedTuple):
    """Some bars, with an entry of each array for each."""

    tower: Indices
    bar: Indices
    group: Indices
    detail: Indices
    length: Floats
    foothold: Floats
    tension: Floats
    compression: Floats  # negative

    def at(self, rows: Indices) -> "_BarColumns":
        """Return the bars in these rows."""
        return _BarColumns._make(column[rows] for column in self)


def worst_bars(verdict: Verdict, groups: Collection[int]) -> dict[int, list[WorstBar]]:
    """Return, for each of these groups, its worst bar in each check, among all the towers."""
    towers = [WorkedDemands(tower) for tower in verdict.towers]
    details, bars = _all_bars(verdict)
    bars = bars.at(np.flatnonzero(np.isin(bars.group, list(groups))))
    found: dict[int, dict[str, WorstBar]] = {group: {} for group in groups}
    judged = []
    for number in dict.fromkeys(bars.detail.tolist()):
        alike = bars.at(np.flatnonzero(bars.detail == number))
        judged.append(_judged(verdict, towers, details[number], alike))
    for group, bar in chain(*judged, _bent(towers, found)):
        known = found[group].setdefault(bar.check, bar)
        if (-bar.utilisation, bar.limit) < (-known.utilisation, known.limit):
            found[group][bar.check] = bar
    return {group: list(by_check.values()) for group, by_check in found.items()}


def _all_bars(verdict: Verdict) -> tuple[list[Detail], _BarColumns]:
    """Return the details as built, and every bar that the verdict rests on."""
    numbers: dict[Detail, int] = {}
    by_tower = []
    for place, tower in enumerate(verdict.towers):
        members, demands = tower.problem.sizing.checked_bars()[0], tower.envelope
        built, details = built_details(tower.problem, tower.design)
        among_all = np.array([numbers.setdefault(detail, len(numbers)) for detail in built])
        by_tower.append(
            _BarColumns(
                np.full(len(members), place),
                np.arange(len(members)),
                tower.member_groups[members],
                among_all[details],
                demands.lengths,
                demands.footholds,
                *demands.forces,
            )
        )
    bars = _BarColumns._make(map(np.concatenate, zip(*by_tower, strict=True)))
    if len(verdict.towers) > 1:  # which have most of their bars in common
        bars = _most_loaded(bars)
    return list(numbers), bars


def _most_loaded(bars: _BarColumns) -> _BarColumns:
    """Of bars that differ only in their forces, keep the most pulled and the most pushed."""
    kind = (bars.length.round(9), bars.foothold.round(9), bars.detail, bars.group)
    kept = []
    for force in (-bars.tension, bars.compression):
        order = np.lexsort((force, *kind))
        is_new = np.any([np.diff(column[order], prepend=-1) for column in kind], axis=0)
        kept.append(order[is_new])
    return bars.at(np.union1d(*kept))


def _judged(
    verdict: Verdict, towers: list[WorkedDemands], detail: Detail, bars: _BarColumns
) -> Iterator[tuple[int, WorstBar]]:
    """Yield each group with its worst bar in each check, among some bars of one detail."""
    rules = verdict.problem.sizing.rules
    members = verdict.problem.members(detail, verdict.design.sections[bars.group], bars.length)
    with tracing(members, rules.symbols) as trace:
        by_check = bar_figures(rules, members, bars.foothold)
    for (criterion, sign), recorded in by_check.items():
        figures = np.broadcast_to(recorded, bars.bar.shape)
        used = bar_utilisation(sign, bars.tension if sign > 0 else bars.compression, figures)
        ranked = np.lexsort((figures, -used))
        groups, firsts = np.unique(bars.group[ranked], return_index=True)
        for group, i in zip(groups.tolist(), ranked[firsts].tolist(), strict=True):
            tower, bar, source = towers[bars.tower[i]], int(bars.bar[i]), (trace, recorded, i)
            worst = WorstBar(criterion, sign, float(used[i]), float(figures[i]), tower, bar, source)
            yield group, worst


def _bent(towers: list[WorkedDemands], wanted: Container[int]) -> Iterator[tuple[int, WorstBar]]:
    """Yield each member of the wanted groups that carries a kink by bending, with its group."""
    for demands in towers:
        check, groups = demands.tower.member_checks.get(BENDING), demands.tower.member_groups
        if check is None:
            continue
        for member in np.flatnonzero(check.utilisation).tolist():
            group, used = int(groups[member]), float(check.utilisation[member])
            if group in wanted:
                yield group, WorstBar(AT_KINK, 0, used, used, demands, member, None)
