"""Sag and tension of a cable by change of state, on a parabola over a level span. All is SI."""

import math
from collections.abc import Sequence
from typing import NamedTuple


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
        excess = (load * self.length / tension) ** 2 / 24
        return excess - tension / self.stiffness - self.expansion * temperature

    def tension(self, load: float, temperature: float, slack: float) -> float:
        """The one positive root of H²·(H − K) = EA·(w·a)²/24, with K = −EA·(slack + α·θ)."""
        k = -self.stiffness * (slack + self.expansion * temperature)
        right = self.stiffness * (load * self.length) ** 2 / 24
        # From above the root, where the cubic is convex, Newton's steps only go down.
        h = max(k, 0) + right ** (1 / 3)
        while (step := (h * h * (h - k) - right) / (h * (3 * h - 2 * k))) > 1e-13 * h:
            h -= step
        return h
