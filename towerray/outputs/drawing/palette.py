"""The colours that the drawings, the bars and the charts share."""

from typing import NamedTuple

import numpy as np

from towerray.model import Floats, Indices
from towerray.verdict.assessment import TOLERANCE


class Band(NamedTuple):
    """One entry of a key."""

    label: str
    colour: str


INK, MUTED, RULE, ACCENT, FAILING = "#1b2430", "#5c6877", "#dde2e8", "#1d5fae", "#d7261e"
PALE, GUIDE = "#b9c2cc", "#aab3bd"
SERIES = (ACCENT, "#d97706", "#0f8b6d", "#8e4bb5", "#b5476b", "#5c6877", "#7a7a12", "#1597b8")
UTILISATION_LIMITS = (0.5, 0.75, 0.9, 1 + TOLERANCE)
UTILISATION_BANDS = (
    Band("up to 0.5", PALE),
    Band("0.5 to 0.75", "#62bfc4"),
    Band("0.75 to 0.9", "#2f86cf"),
    Band("0.9 to 1", "#1c2f78"),
    Band("over 1: fails", FAILING),
)


def utilisation_band(utilisations: Floats) -> Indices:
    """Return the place of each utilisation in `UTILISATION_BANDS`."""
    return np.searchsorted(UTILISATION_LIMITS, utilisations)


def series_colour(index: int) -> str:
    """Return the colour of a chart's line; the colours repeat."""
    return SERIES[index % len(SERIES)]
