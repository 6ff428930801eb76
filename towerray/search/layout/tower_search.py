"""The rounds of the search for a tower's panels. See docs/layouts.md for the method."""

from collections import defaultdict
from collections.abc import Callable, Generator, Mapping
from functools import partial
from typing import Any

import numpy as np

from towerray.problem.layouts.layout import Layout
from towerray.problem.layouts.towers import Outline
from towerray.search.layout import moves
from towerray.search.layout.prices import ZonePrices, uniform_panels
from towerray.search.layout.stacking import Chooser, Panel, Segment, Stacked, framed, restacked
from towerray.search.layout.styles import PLAIN, Style, head_options, styles_for
from towerray.search.layout.trial import Outcome, Strategy, Trial, ranked

FIRST_ASPECTS, LATER_ASPECTS = 3, 5  # the sizings of each style in a sweep
KEPT_STYLES, KEPT_PRICE = 4, 1.05  # a style dearer than this everywhere is dropped after one sweep
STACKS = 4  # that are relaxed after a sweep
ROUNDS, MOVES = 3, 6
FINALISTS, FINALIST_STEPS = 4, 250
NOISE = 0.025  # on the logarithm of a price, to draw stacks that are nearly the cheapest
NEAR_BUCKLING = 0.9


class TowerSearch:
    def __init__(self, outline: Outline, checks_stability: bool, seed: int, is_brief: bool) -> None:
        self._outline, self._is_practical, self._is_brief = outline, checks_stability, is_brief
        self._seed, self._random = seed, np.random.default_rng([seed, 2**31])
        zones = dict(enumerate(outline.zones))
        self._styles = {
            i: styles_for(outline, zone, checks_stability)
            for i, zone in zones.items()
            if zone.kind == "stretch"
        }
        self._options = {i: head_options(outline, z, checks_stability) for i, z in zones.items()}
        self._prices: dict[int, ZonePrices] = {}
        self._heads: dict[int, list[dict[str, Any]]] = {}  # the options by price, lowest first
        self._relaxed: list[Outcome] = []

    @property
    def _best(self) -> Layout:
        best = ranked(self._relaxed)
        return Layout.model_validate(best[0].choice["layout"]) if best else self._outline.given

    def rounds(self) -> Strategy:
        yield from self._relax(self._first_layouts())
        for aspects in (2,) if self._is_brief else (FIRST_ASPECTS, LATER_ASPECTS):
            yield from self._sweep(aspects)
            best = self._best
            yield from self._relax([self._chained(best, NOISE * (i > 0)) for i in range(STACKS)])
        for _ in range(0 if self._is_brief else ROUNDS):
            yield from self._relax([self._moved() for _ in range(MOVES)])
        finalists = list({_pattern(o): o for o in ranked(self._relaxed)[::-1]}.values())
        finalists = ranked(finalists)[: 1 if self._is_brief else FINALISTS]
        if len(finalists) > 1:
            finalists += yield [
                Trial(kind="anneal", choice=o.choice, seed=self._seed, steps=FINALIST_STEPS)
                for o in finalists
            ]
        return next(iter(ranked(finalists)), None)

    def _relax(self, layouts: list[Layout | None]) -> Generator[list[Trial], list[Outcome], None]:
        choices = [{"layout": layout.as_dict()} for layout in dict.fromkeys(layouts) if layout]
        self._relaxed += yield [Trial(kind="relax", choice=choice) for choice in choices]

    def _restacked(
        self, layout: Layout, choose: Chooser, heads: Mapping[int, Mapping[str, Any]]
    ) -> tuple[Layout, list[Stacked]]:
        return restacked(self._outline, layout, choose, heads, self._is_practical)

    def _uniform(self, style: Style, aspect: float, segment: Segment) -> list[Panel] | None:
        offered = self._styles[segment.zone]
        if not offered:
            return None
        if style not in offered:
            style, aspect = offered[0], float(np.clip(aspect, *offered[0].aspects))
        panels = uniform_panels(segment, style, aspect, self._outline.metres)
        return panels if PLAIN in offered else [panel._replace(style=style) for panel in panels]

    def _first_layouts(self) -> list[Layout | None]:
        """The file's stack may be too poor to show a good outline, so plain ones go beside it."""
        given, choose = self._outline.given, partial(self._uniform, PLAIN, 0.8)
        starts = [given, *(moves.with_peak_share(self._outline, given, s) for s in (1.0, 0.5))]
        laced = {i: options[min(3, len(options) - 1)] for i, options in self._options.items()}
        is_allowed = all(
            given.modules[i].type in (zone.patterns or [given.modules[i].type])
            for zone in self._outline.zones
            for i in zone.modules
            if zone.kind == "stretch"
        )
        return [
            given if is_allowed else None,
            *(self._restacked(start, choose, laced)[0] for start in starts if start),
        ]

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
            groups: dict[str, dict[str, float]] = defaultdict(dict)
            for name, price in outcome.prices.items():
                label, _, part = name.partition(".")
                groups[label][part] = price
            for zone in {place.zone for place in stacked} if groups else ():
                sizings[zone].append([(p, groups[p.name]) for p in stacked if p.zone == zone])
            for zone, keys in heads.items() if groups else ():
                price = sum(groups[self._outline.zones[zone].label].values())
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

        def choose(segment: Segment) -> list[Panel] | None:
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
        outline, random, best = self._outline, self._random, self._best
        is_near_buckling = any(o.buckling > NEAR_BUCKLING for o in ranked(self._relaxed)[:1])
        peak_share = float(random.choice([0.35, 0.5, 0.7, 1.0]))
        offers: list[tuple[float, Callable[[], Layout | None]]] = [
            (3, lambda: self._chained(best, NOISE, 0.5)),
            (3, lambda: moves.with_a_bend_moved(outline, best, random)),
            (4 * is_near_buckling, lambda: moves.with_a_horizontal(outline, best, random)),
            (1, lambda: self._with_peak(moves.with_peak_share(outline, best, peak_share))),
        ]
        odds = np.array([weight for weight, _ in offers], float)
        for _ in range(10):
            moved = offers[random.choice(len(offers), p=odds / odds.sum())][1]()
            if moved and moved != best:
                return framed(outline, moved, self._is_practical)
        return None

    def _with_peak(self, layout: Layout | None) -> Layout | None:
        """Lace a peak that has changed its height, and the stretch under it."""
        if layout is None:
            return None
        last = len(self._outline.zones) - 1
        panels = max(1, round(layout.modules[-1].height * self._outline.metres / 1.8))

        def choose(segment: Segment) -> list[Panel] | None:
            return self._uniform(PLAIN, 1.1, segment) if segment.zone == last - 1 else None

        return self._restacked(layout, choose, {last: {"panels": panels}})[0]


def _pattern(outcome: Outcome) -> str:
    """What tells two layouts apart, whatever their dimensions."""
    modules = outcome.choice["layout"]["modules"]
    return str([{k: v for k, v in m.items() if k not in ("height", "width")} for m in modules])
