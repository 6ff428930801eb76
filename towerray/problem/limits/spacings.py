"""Limits on where the cables lie: from each other, above the ground, and under the earth wire."""

from collections.abc import Iterator, Sequence

import numpy as np

from towerray.model import Floats
from towerray.model.limits import Spacing

LEAST_GAP = 1e-6  # metres; keeps the utilisation of two cables that touch finite
LEAST_SCALE = np.radians(10)  # so that a shielding angle of 0 has a utilisation too


class SpacingChecks:
    """Computes the utilisation of each spacing, from the free and derived variables.

    That of a distance is needed/available. That of a height or an angle is 1 + excess/limit.
    """

    def __init__(self, spacings: Sequence[Spacing]) -> None:
        self.names = tuple(f"{spacing.check}: {spacing.subject}" for spacing in spacings)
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
        found = self.measured(expanded)
        utilisation = 1 + self._slopes * (found - self._limits)
        return np.divide(self._limits, found, out=utilisation, where=self._is_distance)

    def jacobian(self, expanded: Floats) -> Floats:
        """Return (spacings, free and derived variables)."""
        x, z = self._origin + self._derivatives @ expanded
        r = np.maximum(np.hypot(x, z), LEAST_GAP)
        linear = self._slopes * np.where(self._is_angle, [z / r**2, -x / r**2], [[0], [1]])
        gradient = np.where(self._is_distance, -self._limits * np.array([x, z]) / r**3, linear)
        return np.einsum("as,asv->sv", gradient, self._derivatives)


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
