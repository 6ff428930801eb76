"""Sag and tension of a cable by change of state, on a parabola over a level span. All is SI."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# Lasting strain in % against tension over rated strength: the strain on the first loading, less
# the elastic one. From the stress-strain curves of ACSR Drake; for steel, from those of its core.
SHARES = (0, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)
OF_ALUMINIUM = (0, 0.038, 0.053, 0.072, 0.098, 0.134, 0.185, 0.264, 0.372, 0.472)
OF_STEEL = (0, 0, 0, 0.006, 0.02, 0.051, 0.104, 0.184, 0.272, 0.36)
STEEL_EXPANSION = 14e-6  # a cable that expands less is of steel
BREAKING_STRAIN = 0.0035  # strength over EA, for a cable whose strength is not given


def ruling_span(spans: Sequence[float]) -> float:
    """√(Σa³/Σa): the one span whose tension changes as that of the whole section does."""
    return math.sqrt(sum(span**3 for span in spans) / sum(spans))


def sag(load: float, span: float, tension: float) -> float:
    """w·a²/(8·H), in the plane of the load w."""
    return load * span**2 / (8 * tension)


class Span(NamedTuple):
    """A cable between two supports.

    Its slack is the length that it would have at 0 °C without tension, over the span, less 1.
    That is the same in every state: slack = (w·a/H)²/24 − H/EA − α·θ.
    """

    length: float
    stiffness: float  # EA
    expansion: float

    def slack(self, load: float, temperature: float, tension: float) -> float:
        """Return the slack under a load in N/m, at a temperature in °C and a tension in newtons."""
        excess = (load * self.length / tension) ** 2 / 24
        return excess - tension / self.stiffness - self.expansion * temperature

    def tension(self, load: float, temperature: float, slack: float) -> float:
        """The one positive root of H²·(H − K) = EA·(w·a)²/24, with K = −EA·(slack + α·θ)."""
        k = -self.stiffness * (slack + self.expansion * temperature)
        right = self.stiffness * (load * self.length) ** 2 / 24
        # From above the root, where the cubic is convex, Newton's steps only go down.
        h = max(k, 0) + right ** (1 / 3)
        while True:
            step = (h * h * (h - k) - right) / (h * (3 * h - 2 * k))
            if not step > 1e-13 * h:
                return h
            h -= step


def lasting_stretch(
    span: Span, strength: float | None, strung: float, load: float, temperature: float, slack: float
) -> float:
    """Return the strain that a cable strung at the tension `strung` keeps after carrying `load`.

    The stretch slackens the cable and so lowers the tension that causes it: the two are solved
    together. Forces are in newtons, and `slack` is the cable's before the stretch.
    """
    rated = strength or BREAKING_STRAIN * span.stiffness
    curve = OF_ALUMINIUM if span.expansion > STEEL_EXPANSION else OF_STEEL

    def unmet(stretch: float) -> float:
        tension = span.tension(load, temperature, slack + stretch)
        before, after = np.interp([strung / rated, tension / rated], SHARES, curve)
        return float(after - before) / 100 - stretch

    most = unmet(0)
    if most <= 0:
        return 0.0
    from scipy.optimize import brentq  # slow to import, and only a line needs it

    return float(brentq(unmet, 0, most + 1e-12, xtol=1e-14))
