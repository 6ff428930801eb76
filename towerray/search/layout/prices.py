"""Prices each style of panel along a tower, and chains the cheapest by dynamic programming.

The forces in a stretch hardly depend on the bracing elsewhere. So one sizing of a tower with one
style throughout prices that style at every height, for one ratio of a panel's height to its width.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from towerray.model import Floats, Indices
from towerray.search.layout.stacking import ChosenPanel, Segment, Stacked
from towerray.search.layout.styles import PLAIN, Style

TOP_GROUPS = ("horizontal", "plan", "plan-tie", "plan-diagonal", "frame")
SHORTEST_PIECE_METRES = 0.45  # of a leg between redundants: a shorter one leaves no room for bolts
STEP = 0.06  # of the grid of levels, as a share of the width there
MOST_STEPS = 400
BEYOND, SURCHARGE = 0.12, 0.25  # how far in log aspect a price carries, and its rise for each unit
SHARES = np.linspace(0, 1, 201)


def uniform_panels(
    segment: Segment, style: Style, aspect: float, metres: float
) -> list[ChosenPanel]:
    """Fill a segment with like panels, and with plain ones where it is too narrow for them."""
    reach = segment.reach
    levels = np.linspace(0, reach[-1], max(1, round(reach[-1] / aspect)) + 1)
    heights = np.interp(levels, reach, segment.heights)
    pieces = np.diff(heights) * metres / (style.parts or 1)
    return [
        ChosenPanel(
            style if piece >= SHORTEST_PIECE_METRES or not style.parts else PLAIN, float(top)
        )
        for piece, top in zip(pieces, heights[1:], strict=True)
    ]


class ZonePrices:
    """The prices in one stretch, as multiples of the usual price there."""

    def __init__(self, sizings: Sequence[Sequence[tuple[Stacked, Mapping[str, float]]]]) -> None:
        """Each sizing lists its modules from the bottom up, with the prices of their groups."""
        tops: dict[Style, list[float]] = defaultdict(list)
        rows = []
        for sizing in sizings:
            row = []
            for place, groups in sizing:
                # The frame atop a segment is paid once, however many panels it has.
                top = 0.0
                if place.is_last:
                    top = sum(groups.get(name, 0.0) for name in TOP_GROUPS)
                    tops[place.style].append(top)
                row.append((*place.shares, np.log(place.aspect), sum(groups.values()) - top))
            rows.append(np.array(row).T)
        sums = [
            np.interp(SHARES, np.append(0, high), np.append(0, p.cumsum()))
            for _, high, _, p in rows
        ]
        self._usual = np.append(0, np.median(np.diff(sums), axis=0).cumsum())
        self._tops = {style: float(np.median(prices)) for style, prices in tops.items()}
        self._curves: dict[Style, list[Floats]] = defaultdict(list)  # of log aspect and ratio
        for sizing, (low, high, aspect, price) in zip(sizings, rows, strict=True):
            ratio, styles = price / self._usual_price(low, high), [p.style for p, _ in sizing]
            owner = np.minimum(np.searchsorted(high, SHARES), len(high) - 1)
            for style in dict.fromkeys(styles):
                own = np.array([s == style for s in styles])
                curve = [np.interp(SHARES, (low + high)[own] / 2, y[own]) for y in (aspect, ratio)]
                self._curves[style].append(np.where(own[owner], curve, np.nan))

    def _usual_price(self, low: Floats, high: Floats) -> Floats:
        return np.interp(high, SHARES, self._usual) - np.interp(low, SHARES, self._usual)

    def promise(self) -> dict[Style, float]:
        """Return each style's least price over that of the best style, where it does best."""
        least = {s: np.fmin.reduce(np.array(c)[:, 1]) for s, c in self._curves.items()}
        best = np.fmin.reduce(list(least.values()))
        return {
            s: float(np.nanquantile(own / best, 0.1))
            for s, own in least.items()
            if np.isfinite(own).any()
        }

    def cheapest(
        self, segment: Segment, factors: Mapping[Style, float], tallness: float = 0.0
    ) -> list[ChosenPanel] | None:
        """Return the cheapest panels, at prices times `factors` and times aspect^-`tallness`."""
        reach = segment.reach
        count = int(np.clip(round(reach[-1] / STEP), 12, MOST_STEPS))
        grid = np.linspace(0, reach[-1], count + 1)
        heights, shares = (np.interp(grid, reach, y) for y in (segment.heights, segment.shares))
        low, high = np.triu_indices(count + 1, 1)
        low, high = (ends[grid[high] - grid[low] < 4] for ends in (low, high))
        aspects, styles = np.log(grid[high] - grid[low]), [s for s in factors if s in self._curves]
        places = np.searchsorted(SHARES, (shares[low] + shares[high]) / 2).clip(0, len(SHARES) - 1)
        usual = self._usual_price(shares[low], shares[high]) * np.exp(-tallness * aspects)
        frame = max(self._tops.values(), default=0.0)
        prices = [
            factors[style] * usual * self._ratios(style, places, aspects)
            + (high == count) * self._tops.get(style, frame)
            for style in styles
        ]
        if not styles:
            return None
        table, chosen = np.full((count + 1, count + 1), np.inf), np.zeros((count + 1,) * 2, int)
        table[low, high], chosen[low, high] = np.min(prices, axis=0), np.argmin(prices, axis=0)
        levels = _shortest_path(table)
        if not levels:
            return None
        return [ChosenPanel(styles[chosen[a, b]], float(heights[b])) for a, b in pairwise(levels)]

    def _ratios(self, style: Style, places: Indices, aspects: Floats) -> Floats:
        """Interpolate between the sizings of a style. Far from them all, the price is infinite."""
        curves, ratios = np.array(self._curves[style]), np.full(len(places), np.inf)
        for place in np.unique(places):
            known, prices = curves[np.isfinite(curves[:, 0, place]), :, place].T
            if len(known):
                own, order = np.flatnonzero(places == place), np.argsort(known, kind="stable")
                outside = abs(aspects[own] - aspects[own].clip(known.min(), known.max()))
                ratio = np.interp(aspects[own], known[order], prices[order])
                ratios[own] = np.where(outside <= BEYOND, ratio * (1 + SURCHARGE * outside), np.inf)
        return ratios


def _shortest_path(table: Floats) -> list[int]:
    """Return the levels from the first to the last that cost least; none if no panels fit."""
    least, before = np.zeros(len(table)), np.zeros(len(table), int)
    for level in range(1, len(table)):
        totals = least[:level] + table[:level, level]
        least[level], before[level] = totals.min(), totals.argmin()
    if not np.isfinite(least[-1]):
        return []
    path = [len(table) - 1]
    while path[-1]:
        path.append(int(before[path[-1]]))
    return path[::-1]
