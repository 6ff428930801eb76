"""Limits on where the cables lie: from each other, above the ground, and under the earth wire.

`electrical.py` derives them from a line's data.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from towerray.model import Design, Floats, Indices, Problem, Variables
from towerray.model.limits import Finding, GeometryLimit, Judgement, Limit
from towerray.problem.limits.written import WrittenLimits

LEAST_GAP = 1e-6  # metres; keeps the utilisation of two cables that touch finite
LEAST_SCALE = np.radians(10)  # so that a shielding angle of 0 has a utilisation too


@dataclass(frozen=True, eq=False)
class Spacing:
    """A limit on where a cable lies from another, or from the ground.

    The offset (x, z) between them is `terms @ [1, *variables.expand(values)]`, in metres.
    """

    check: str
    subject: str
    terms: Floats  # (2, 1 + expanded variables)
    limit: float  # the least distance or height, or the greatest angle from the vertical
    measure: str  # `distance`, `height` or `angle`

    @property
    def moves(self) -> bool:
        """Whether any variable changes the offset."""
        return bool(abs(self.terms[:, 1:]).max(initial=0) > 1e-12)


@dataclass(frozen=True, eq=False)
class Spacings(GeometryLimit):
    """All spacings of a line. Those of each `Spacing.check` share a finding."""

    check = "spacings"

    spacings: tuple[Spacing, ...]

    def rows(self, problem: Problem) -> "SpacingRows":
        """Leave a spacing that no variable changes to the verdict."""
        moving = [spacing for spacing in self.spacings if spacing.moves]
        return SpacingRows(moving, problem.structure.variables)

    def judge(self, problem: Problem, design: Design, response: object) -> Iterator[Judgement]:
        """Yield a finding for each check, which names its worst spacing."""
        expanded = problem.structure.variables.expand(design.values)
        for spacing, utilisation, found in worst_of_each_check(self.spacings, expanded):
            measure, demand, capacity = "length", spacing.limit, found
            if spacing.measure == "angle":
                measure, demand, capacity = "angle", np.degrees(found), np.degrees(spacing.limit)
            worst = Finding(
                spacing.check,
                float(utilisation.max()),
                demand=float(demand),
                capacity=float(capacity),
                measure=measure,
                subject=spacing.subject,
            )
            yield utilisation, worst


def complete(
    limits: Sequence[Limit], problem: Problem, written: WrittenLimits
) -> Iterator[Spacings]:
    """Yield the line's spacings, if it has any."""
    if written.line_spacings:
        yield Spacings(tuple(written.line_spacings))


class SpacingChecks:
    """Computes the utilisation of each spacing, from the free and derived variables.

    That of a distance is needed/available. That of a height or an angle is 1 + excess/limit.
    """

    def __init__(self, spacings: Sequence[Spacing]) -> None:
        terms = np.array([spacing.terms for spacing in spacings]).transpose(1, 0, 2)
        self._origin, self._derivatives = terms[..., 0], terms[..., 1:].copy()
        self._limits = np.array([spacing.limit for spacing in spacings])
        measures = np.array([spacing.measure for spacing in spacings])
        self._is_distance, self._is_angle = measures == "distance", measures == "angle"
        self._slopes = np.where(self._is_angle, 1, -1) / np.where(
            self._is_angle, np.maximum(self._limits, LEAST_SCALE), self._limits
        )

    def measured(self, expanded: Floats) -> Floats:
        """Return each distance or height in metres, or angle from the vertical in radians."""
        x, z = self._origin + self._derivatives @ expanded
        others = np.where(self._is_angle, np.arctan2(x, z), z)
        return np.where(self._is_distance, np.maximum(np.hypot(x, z), LEAST_GAP), others)

    def utilisations(self, expanded: Floats) -> Floats:
        """Return each spacing's utilisation."""
        found = self.measured(expanded)
        utilisation = 1 + self._slopes * (found - self._limits)
        return np.divide(self._limits, found, out=utilisation, where=self._is_distance)

    def jacobian(self, expanded: Floats) -> Floats:
        """Return the derivatives of the utilisations, as (spacings, free and derived variables)."""
        x, z = self._origin + self._derivatives @ expanded
        r = np.maximum(np.hypot(x, z), LEAST_GAP)
        linear = self._slopes * np.where(self._is_angle, [z / r**2, -x / r**2], [[0], [1]])
        gradient = np.where(self._is_distance, -self._limits * np.array([x, z]) / r**3, linear)
        return np.einsum("as,asv->sv", gradient, self._derivatives)


class SpacingRows:
    """Some spacings as rows of a search's constraints."""

    def __init__(self, spacings: Sequence[Spacing], variables: Variables) -> None:
        self.names = tuple(f"{spacing.check}: {spacing.subject}" for spacing in spacings)
        self._variables = variables
        if spacings:
            self._checks = SpacingChecks(spacings)

    def utilisations(self, expanded: Floats, sections: Indices | None = None) -> Floats:
        """Return each spacing's utilisation, from the free and derived variables."""
        return self._checks.utilisations(expanded)

    def jacobian(self, values: Floats, sections: Indices | None = None) -> Floats:
        """Return the utilisations' derivatives to the free variables."""
        by_expanded = self._checks.jacobian(self._variables.expand(values))
        return by_expanded @ self._variables.jacobian(values)


def worst_of_each_check(
    spacings: Sequence[Spacing], expanded: Floats
) -> Iterator[tuple[Spacing, Floats, float]]:
    """Yield the worst spacing of a check, the utilisations of them all, and what it measures."""
    for check in dict.fromkeys(spacing.check for spacing in spacings):
        alike = [spacing for spacing in spacings if spacing.check == check]
        checks = SpacingChecks(alike)
        utilisation = np.maximum(checks.utilisations(expanded), 0)
        worst = utilisation.argmax()
        yield alike[worst], utilisation, float(checks.measured(expanded)[worst])
