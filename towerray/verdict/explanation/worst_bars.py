"""Finds the worst bar of each group in each check, and has the rule set record its steps."""

from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from towerray.codes.members.steps import shared, wording
from towerray.codes.members.trace import Figure, Trace, tracing
from towerray.model import Detail, Floats, Indices
from towerray.model.rule_set import Failure
from towerray.verdict.check import Check
from towerray.verdict.explanation.demands import Demands
from towerray.verdict.members.bending import BENDING
from towerray.verdict.members.checks import bar_limits, bar_utilisation, built_details, checked_bars


class Tower(NamedTuple):
    variant: str | None
    demands: Demands


@dataclass(frozen=True, eq=False)
class WorstBar:
    """One check of one group, where it is used most. Figures are in SI."""

    check: str
    failure: Failure
    sign: int  # of the force that it limits, or 0
    utilisation: float
    limit: float  # the capacity, or with sign 0 the utilisation
    tower: Tower
    bar: int
    detail: Detail
    # The recorded array of limits, and this bar's place in it. The check of bending has none.
    source: tuple[Trace, Floats, int] | None

    @cached_property
    def length(self) -> Figure:
        return self.tower.demands.length(self.bar)

    @cached_property
    def figure(self) -> Figure:
        """The last step to `limit`, from which the others can be reached."""
        if not self.source:
            return self.tower.demands.bending(self.bar)
        trace, limits, place = self.source
        bare = (
            Figure("R", "capacity", self.limit, "force")
            if self.sign
            else Figure("U", "", self.limit)
        )
        return trace.figure(limits, place, {"L": self.length}) or bare


class _Table(NamedTuple):
    tower: Indices
    bar: Indices
    group: Indices
    detail: Indices
    length: Floats
    foothold: Floats
    tension: Floats
    compression: Floats  # negative


class Bars:
    """Every bar that the verdict rests on; in a family, those of all its variants."""

    def __init__(self, check: Check) -> None:
        self._problem, self._sections = check.whole.problem, check.whole.design.sections
        parts = (
            [(t.variant.name, t.groups, part) for t, part in check.of_family.verdicts]
            if check.of_family
            else [(None, np.arange(len(self._sections)), check.assessment)]
        )
        self._towers = [Tower(name, Demands(part)) for name, _, part in parts]
        self._groups = [groups for _, groups, _ in parts]
        numbers: dict[Detail, int] = {}
        columns = []
        for tower, (_, groups, part) in enumerate(parts):
            members, demands = checked_bars(part.problem)[0], part.envelope
            built, details = built_details(part.problem, part.design)
            shared_details = [numbers.setdefault(d, len(numbers)) for d in built]
            places = np.full(len(members), tower), np.arange(len(members))
            kinds = (
                groups[part.problem.structure.member_group[members]],
                np.array(shared_details)[details],
            )
            columns.append((*places, *kinds, demands.lengths, demands.footholds, *demands.forces))
        self._details = list(numbers)
        table = _Table(*map(np.concatenate, zip(*columns, strict=True)))
        self._table = _most_loaded(table) if check.of_family else table

    def worst(self, groups: Collection[int]) -> dict[int, dict[str, WorstBar]]:
        """Group -> check -> bar."""
        table = _rows(self._table, np.flatnonzero(np.isin(self._table.group, list(groups))))
        found: dict[int, dict[str, WorstBar]] = {group: {} for group in groups}
        judged = []
        for number in dict.fromkeys(table.detail.tolist()):
            alike = _rows(table, np.flatnonzero(table.detail == number))
            judged.append(self._judged(self._details[number], alike))
        for group, bar in chain(*judged, self._bent(found)):
            known = found[group].setdefault(bar.check, bar)
            if (-bar.utilisation, bar.limit) < (-known.utilisation, known.limit):
                found[group][bar.check] = bar
        return found

    def _bent(self, wanted: Container[int]) -> Iterator[tuple[int, WorstBar]]:
        """The members that carry a kink by bending."""
        for tower, groups in zip(self._towers, self._groups, strict=True):
            problem, checks = (
                tower.demands.assessment.problem,
                tower.demands.assessment.member_checks,
            )
            for member in np.flatnonzero(checks[BENDING].utilisation) if BENDING in checks else ():
                if (group := int(groups[problem.structure.member_group[member]])) in wanted:
                    used = float(checks[BENDING].utilisation[member])
                    detail = problem.sizing.details[problem.sizing.member_detail[member]]
                    yield (
                        group,
                        WorstBar(
                            BENDING, Failure.KINK, 0, used, used, tower, int(member), detail, None
                        ),
                    )

    def _judged(self, detail: Detail, bars: _Table) -> Iterator[tuple[int, WorstBar]]:
        problem = self._problem
        members = problem.members(detail, self._sections[bars.group], bars.length)
        words = wording(problem.sizing.rules.code)
        with tracing(words.symbols) as trace:
            shared.given(members)
            words.given(problem.sizing.rules, members)
            limits = bar_limits(problem, members, bars.foothold)
        for (name, sign), recorded in limits.items():
            figures = np.broadcast_to(recorded, bars.bar.shape)
            used = bar_utilisation(sign, bars.tension if sign > 0 else bars.compression, figures)
            ranked = np.lexsort((figures, -used))
            groups, firsts = np.unique(bars.group[ranked], return_index=True)
            for group, i in zip(groups.tolist(), ranked[firsts].tolist(), strict=True):
                place = self._towers[bars.tower[i]], int(bars.bar[i]), detail, (trace, recorded, i)
                yield (
                    group,
                    WorstBar(
                        name.name, name.failure, sign, float(used[i]), float(figures[i]), *place
                    ),
                )


def _most_loaded(table: _Table) -> _Table:
    """Of bars that differ only in their forces, keep the most pulled and the most pushed."""
    kind = (table.length.round(9), table.foothold.round(9), table.detail, table.group)
    kept = []
    for force in (-table.tension, table.compression):
        order = np.lexsort((force, *kind))
        is_new = np.any([np.diff(column[order], prepend=-1) for column in kind], axis=0)
        kept.append(order[is_new])
    return _rows(table, np.union1d(*kept))


def _rows(table: _Table, rows: Indices) -> _Table:
    return _Table._make(column[rows] for column in table)
