"""Limits that are linear in the variables: a truss's `limits`, and those of a tower's shape."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from towerray.model import COMPLEX_STEP, Design, Floats, Indices, Problem, Variables, complex_steps
from towerray.model.limits import Finding, GeometryLimit, Judgement
from towerray.problem.limits.written import SLACK, WrittenLimits
from towerray.problem.structure.geometry import as_vector, linear_terms

INFEASIBLE = 2  # a status of `linprog`


@dataclass(frozen=True, eq=False)
class LinearLimits(GeometryLimit):
    """The utilisations are `offset + derivatives @ variables.expand(values)`.

    `value <= at_most` has the utilisation 1 + (value - at_most)/s, where s is |at_most| in the
    start design; if that is zero, |value|; if both are, 1.
    """

    check = "shape"

    names: tuple[str, ...]
    offset: Floats
    derivatives: Floats
    variables: Variables

    def rows(self, problem: Problem) -> "LinearLimits":
        """Return the limit itself, as every row is cheap."""
        return self

    def utilisations(self, expanded: Floats, sections: Indices | None = None) -> Floats:
        """Return each limit's utilisation, from the free and derived variables."""
        return self.offset + expanded @ self.derivatives.T

    def jacobian(self, values: Floats, sections: Indices | None = None) -> Floats:
        """Return the utilisations' derivatives to the free variables, by a complex step."""
        stepped = self.variables.expand(complex_steps(values))
        return (stepped @ self.derivatives.T).imag.T / COMPLEX_STEP

    def judge(self, problem: Problem, design: Design, response: object) -> Iterator[Judgement]:
        """Name the row that is used most."""
        utilisation = np.maximum(self.utilisations(self.variables.expand(design.values)), 0)
        subject = self.names[utilisation.argmax()]
        yield utilisation, Finding(self.check, float(utilisation.max()), subject=subject)


def read(written: WrittenLimits) -> Iterator[LinearLimits]:
    """Yield one limit with a row for each of the truss's `limits`."""
    entries, variables = written.truss.limits, written.structure.variables
    if not entries:
        return
    names = variables.names + variables.derived_names
    start = np.append(variables.expand(variables.start), 1)
    rows = np.zeros((len(entries), len(start)))
    for row, (name, entry) in zip(rows, entries.items(), strict=True):
        key = ("truss", "limits", name)
        value = as_vector(linear_terms(entry.value, names, key, written.faults), names)
        at_most = as_vector(linear_terms(entry.at_most, names, key, written.faults), names)
        row += (value - at_most) / (abs(at_most @ start) or abs(value @ start) or 1)
    yield LinearLimits(tuple(entries), 1 + rows[:, -1], rows[:, :-1].copy(), variables)


def complete(
    limits: Sequence[LinearLimits], problem: Problem, written: WrittenLimits
) -> Iterator[LinearLimits]:
    """Refuse limits that no shape meets. If the start shape meets them, nothing is tested."""
    for limit in limits:
        start = limit.variables.expand(limit.variables.start)
        if (limit.utilisations(start) > SLACK).any():
            _refuse_conflict(limit, written)
        yield limit


def _refuse_conflict(limit: LinearLimits, written: WrittenLimits) -> None:
    """Report a set of rows that no shape can meet together, with none to spare.

    A linear program tests each set. Derived variables count as free within their bounds, so a
    conflict may be missed, but one that is found is real.
    """
    from scipy.optimize import linprog  # slow to import, and seldom needed

    bounds = np.transpose(limit.variables.expanded_bounds())

    def can_meet(rows: list[int]) -> bool:
        room = SLACK - limit.offset[rows]
        if not len(bounds) or not rows:
            return bool((room >= 0).all())
        solution = linprog(np.zeros(len(bounds)), limit.derivatives[rows], room, bounds=bounds)
        return bool(solution.status != INFEASIBLE)

    conflict = list(range(len(limit.names)))
    if can_meet(conflict):
        return
    for row in list(conflict):
        others = [other for other in conflict if other != row]
        if not can_meet(others):
            conflict = others

    names = limit.variables.names + limit.variables.derived_names
    involved = [
        f"{names[i]} ({bounds[i, 0]:g} to {bounds[i, 1]:g})"
        for i in np.flatnonzero(limit.derivatives[conflict].any(axis=0))
    ]
    culprits = " and ".join(repr(limit.names[row]) for row in conflict)
    if involved:
        culprits += f" within the bounds of {', '.join(involved)}"
    key = ("tower",) if written.file.tower else ("truss", "limits")
    written.faults.add(key, f"no shape meets {culprits}; relax one of them")
