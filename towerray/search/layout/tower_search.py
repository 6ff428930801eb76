"""The rounds of the search for a tower's panels. See docs/search.md for the method."""

from collections import defaultdict
from collections.abc import Callable, Generator, Mapping, Sequence
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from towerray.problem.layouts.layout import Layout
from towerray.problem.layouts.space import LayoutSpace
from towerray.search.layout import moves
from towerray.search.layout.prices import ZonePrices, uniform_panels
from towerray.search.layout.stacking import (
    Chooser,
    ChosenPanel,
    Segment,
    Stacked,
    framed,
    restacked,
)
from towerray.search.layout.styles import PLAIN, Style, head_options, styles_for
from towerray.search.layout.trial import Outcome, Strategy, Trial, ranked

KEPT_STYLES, KEPT_PRICE = 4, 1.05  # a style dearer than this everywhere is dropped after one sweep
STACKS = 4  # that are relaxed after a sweep
MOVES = 6  # in a round
FINALIST_STEPS = 250
NOISE = 0.025  # on the logarithm of a price, to draw stacks that are nearly the cheapest
NEAR_BUCKLING = 0.9


class Effort(NamedTuple):
    """How much a search for a layout tries."""

    sweeps: tuple[int, ...]  # for each sweep: the sizings of each style
    rounds: int  # of moves, after the sweeps
    finalists: int  # that are annealed


FULL, BRIEF = Effort((3, 5), rounds=3, finalists=4), Effort((2,), rounds=0, finalists=1)


class TowerSearch:
    """Chooses a tower's panels: it prices styles, chains the cheapest, and then tries moves."""

    def __init__(
        self, space: LayoutSpace, checks_stability: bool, seed: int, is_brief: bool
    ) -> None:
        self._space, self._needs_diaphragms = space, checks_stability
        self._effort = BRIEF if is_brief else FULL
        self._seed, self._random = seed, np.random.default_rng([seed, 2**31])
        zones = dict(enumerate(space.zones))
        self._styles = {
            i: styles_for(space, zone, checks_stability)
            for i, zone in zones.items()
            if zone.kind == "stretch"
        }
        self._options = {i: head_options(space, z, checks_stability) for i, z in zones.items()}
        self._prices: dict[int, ZonePrices] = {}
        self._heads: dict[int, list[dict[str, Any]]] = {}  # the options by price, lowest first
        self._relaxed: list[Outcome] = []

    @property
    def _best(self) -> Layout:
        best = ranked(self._relaxed)
        if not best:
            return self._space.given
        return Layout.model_validate(best[0].choice["layout"])

    def rounds(self) -> Strategy:
        """Yield the trials of each round, and return the best outcome."""
        yield from self._relax(self._first_layouts())
        for aspects in self._effort.sweeps:
            yield from self._sweep(aspects)
            best, noises = self._best, [0.0, *repeat(NOISE, STACKS - 1)]
            yield from self._relax([self._chained(best, noise) for noise in noises])
        for _ in range(self._effort.rounds):
            yield from self._relax([self._moved() for _ in range(MOVES)])
        finalists = list({_pattern(o): o for o in ranked(self._relaxed)[::-1]}.values())
        finalists = ranked(finalists)[: self._effort.finalists]
        if len(finalists) > 1:
            finalists += yield [
                Trial(kind="anneal", choice=o.choice, seed=self._seed, steps=FINALIST_STEPS)
                for o in finalists
            ]
        return next(iter(ranked(finalists)), None)

    def _relax(
        self, layouts: Sequence[Layout | None]
    ) -> Generator[list[Trial], list[Outcome], None]:
        choices = [{"layout": layout.as_dict()} for layout in dict.fromkeys(layouts) if layout]
        self._relaxed += yield [Trial(kind="relax", choice=choice) for choice in choices]

    def _restacked(
        self, layout: Layout, choose: Chooser, heads: Mapping[int, Mapping[str, Any]]
    ) -> tuple[Layout, list[Stacked]]:
        return restacked(self._space, layout, choose, heads, self._needs_diaphragms)

    def _uniform(self, style: Style, aspect: float, segment: Segment) -> list[ChosenPanel] | None:
        offered = self._styles[segment.zone]
        if not offered:
            return None
        if style not in offered:
            style, aspect = offered[0], float(np.clip(aspect, *offered[0].aspects))
        panels = uniform_panels(segment, style, aspect, self._space.metres)
        if PLAIN in offered:
            return panels
        return [panel._replace(style=style) for panel in panels]

    def _first_layouts(self) -> list[Layout]:
        """Return the file's stack and some plain ones, as it may be too poor to show an outline."""
        given, choose = self._space.given, partial(self._uniform, PLAIN, 0.8)
        starts = [given, *(moves.with_peak_share(self._space, given, s) for s in (1.0, 0.5))]
        laced = {i: options[min(3, len(options) - 1)] for i, options in self._options.items()}
        is_allowed = all(
            given.modules[i].type in (zone.patterns or [given.modules[i].type])
            for zone in self._space.zones
            for i in zone.modules
            if zone.kind == "stretch"
        )
        plain = [self._restacked(start, choose, laced)[0] for start in starts if start]
        if is_allowed:
            return [given, *plain]
        return plain

    def _sweep(self, aspects: int) -> Generator[list[Trial], list[Outcome], None]:
        """Size towers of one style each within the best outline so far, and note the prices."""
        best = self._best
        layouts: list[tuple[Layout, list[Stacked], dict[int, dict[str, Any]]]] = []
        for style in self._promising_styles():
            least, most = np.log(style.aspects) + self._random.normal(0, 0.03)
            for aspect in np.exp(np.linspace(least, most, aspects)):
                heads = {i: o[len(layouts) % len(o)] for i, o in self._options.items()}
                layouts.append(
                    (*self._restacked(best, partial(self._uniform, style, aspect), heads), heads)
                )
        outcomes = yield [Trial(kind="price", choice={"layout": x.as_dict()}) for x, *_ in layouts]
        sizings: dict[int, list[list[tuple[Stacked, Mapping[str, float]]]]] = defaultdict(list)
        of_heads: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
        for (_, stacked, heads), outcome in zip(layouts, outcomes, strict=True):
            if not outcome.prices:
                continue
            groups: dict[str, dict[str, float]] = defaultdict(dict)
            for name, price in outcome.prices.items():
                label, _, part = name.partition(".")
                groups[label][part] = price
            for zone in {place.zone for place in stacked}:
                sizings[zone].append([(p, groups[p.name]) for p in stacked if p.zone == zone])
            for zone, keys in heads.items():
                price = sum(groups[self._space.zones[zone].label].values())
                of_heads[zone][self._options[zone].index(keys)].append(price)
        self._prices |= {zone: ZonePrices(found) for zone, found in sizings.items()}
        for zone, prices in of_heads.items():
            order = sorted(prices, key=lambda option: float(np.median(prices[option])))
            self._heads[zone] = [self._options[zone][option] for option in order]

    def _promising_styles(self) -> list[Style]:
        styles = list(dict.fromkeys(s for offered in self._styles.values() for s in offered))
        if not self._prices:
            return styles or [PLAIN]
        promises = [prices.promise() for prices in self._prices.values()]
        least = {style: min(p.get(style, np.inf) for p in promises) for style in styles}
        kept = sorted((s for s in styles if least[s] <= KEPT_PRICE), key=least.__getitem__)
        return list(dict.fromkeys([styles[0], *kept]))[: KEPT_STYLES + 1]

    def _chained(self, layout: Layout, noise: float, share: float = 1.0) -> Layout:
        """Give about this `share` of the segments their cheapest panels, at prices with `noise`."""
        random = self._random

        def choose(segment: Segment) -> list[ChosenPanel] | None:
            if segment.zone not in self._prices or random.random() >= share:
                return None
            factors = {
                s: float(np.exp(random.normal(0, noise))) for s in self._styles[segment.zone]
            }
            return self._prices[segment.zone].cheapest(
                segment, factors, random.normal(0, 3 * noise)
            )

        heads = {
            zone: options[int(len(options) > 1 and random.random() < 8 * noise)]
            for zone, options in self._heads.items()
            if random.random() < share
        }
        return self._restacked(layout, choose, heads)[0]

    def _moved(self) -> Layout | None:
        space, random, best = self._space, self._random, self._best
        is_near_buckling = any(o.buckling > NEAR_BUCKLING for o in ranked(self._relaxed)[:1])
        tie_odds = 4 if is_near_buckling else 0
        peak_share = float(random.choice([0.35, 0.5, 0.7, 1.0]))
        offers: list[tuple[float, Callable[[], Layout | None]]] = [
            (3, lambda: self._chained(best, NOISE, 0.5)),
            (3, lambda: moves.with_a_bend_moved(space, best, random)),
            (tie_odds, lambda: moves.with_a_horizontal(space, best, random)),
            (1, lambda: self._with_peak(moves.with_peak_share(space, best, peak_share))),
        ]
        odds = np.array([weight for weight, _ in offers], float)
        for _ in range(10):
            moved = offers[random.choice(len(offers), p=odds / odds.sum())][1]()
            if moved and moved != best:
                return framed(space, moved, self._needs_diaphragms)
        return None

    def _with_peak(self, layout: Layout | None) -> Layout | None:
        """Lace a peak that has changed its height, and the stretch under it."""
        if layout is None:
            return None
        last = len(self._space.zones) - 1
        panels = max(1, round(layout.modules[-1].height * self._space.metres / 1.8))

        def choose(segment: Segment) -> list[ChosenPanel] | None:
            if segment.zone != last - 1:
                return None
            return self._uniform(PLAIN, 1.1, segment)

        return self._restacked(layout, choose, {last: {"panels": panels}})[0]


def _pattern(outcome: Outcome) -> str:
    """Return what tells two layouts apart, whatever their dimensions."""
    modules = outcome.choice["layout"]["modules"]
    return str([{k: v for k, v in m.items() if k not in ("height", "width")} for m in modules])
