"""Turns panels that were chosen for the stretches of a tower into a layout."""

from collections.abc import Callable, Iterator, Mapping
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from towerray.model import Floats
from towerray.problem.layouts.layout import DIGITS, Layout, Module
from towerray.problem.layouts.space import LayoutSpace
from towerray.search.layout.styles import Style
from towerray.towers import rounded
from towerray.towers.kinds import panel_type

# Small panels share a module, and so their sections, up to this height: legs are not spliced at
# every panel. A zigzag needs a horizontal atop each module, so its modules are longer.
MODULE_METRES, ZIGZAG_METRES = 3.0, 7.0
DIAPHRAGM_METRES = 20.0  # the most between two levels with plan bracing
FINE = 200  # points along a segment


class Segment(NamedTuple):
    """A part of a stretch whose ends stay where they are: the stretch's own, or bends."""

    zone: int
    heights: Floats  # rising, in the file's unit
    widths: Floats  # the mean of the two at each height
    shares: Floats  # of the whole stretch, at each height
    top: Module  # as it is now

    @property
    def reach(self) -> Floats:
        """∫dz/w up to each height, so that a panel's height over its width is its rise in this."""
        steps = 2 * np.diff(self.heights) / (self.widths[1:] + self.widths[:-1])
        return np.append(0, steps.cumsum())


class ChosenPanel(NamedTuple):
    """One panel of a segment, which stands on the one before it."""

    style: Style
    top: float  # its elevation


class Stacked(NamedTuple):
    """A new module, and where it stands in its stretch."""

    name: str
    zone: int
    style: Style
    shares: tuple[float, float]
    aspect: float  # of each of its panels
    is_last: bool  # of its segment


Chooser = Callable[[Segment], list[ChosenPanel] | None]  # None keeps the segment as it is


def restacked(
    space: LayoutSpace,
    layout: Layout,
    choose: Chooser,
    heads: Mapping[int, Mapping[str, Any]],
    needs_diaphragms: bool,
) -> tuple[Layout, list[Stacked]]:
    """Give the stretches new panels within the same outline, and the `heads` new keys, by zone."""
    modules: list[Module] = []
    stacked: list[Stacked] = []
    for number, span in enumerate(layout.by_zone(space.zones)):
        zone = space.zones[number]
        if zone.kind != "stretch":
            modules += [layout.modules[i].changed(**heads.get(number, {})) for i in span]
            continue
        own: list[tuple[Module, Stacked | None]] = []
        for part, segment in _segments(space, layout, number, span):
            panels = choose(segment)
            if panels:
                own += _modules(space, layout, segment, panels)
            else:
                own += [(layout.modules[i], None) for i in part]
        for i, (module, place) in enumerate(own, 1):
            name = zone.label if i == len(own) else f"{zone.label[:36]}-{i}"
            modules.append(module.changed(name=name))
            if place:
                stacked.append(place._replace(name=name))
    return framed(space, layout.with_modules(modules), needs_diaphragms), stacked


def _segments(
    space: LayoutSpace, layout: Layout, zone: int, span: range
) -> Iterator[tuple[range, Segment]]:
    bends = [i + 1 for i in span if space.most_bends is not None and layout.modules[i].bend]
    elevations = layout.elevations
    for low, high in pairwise(sorted({span.start, *bends, span.stop})):
        heights = np.linspace(elevations[low], elevations[high], FINE)
        widths = np.interp(heights, elevations, layout.widths.mean(axis=1))
        shares = np.interp(heights, elevations[[span.start, span.stop]], (0, 1))
        yield range(low, high), Segment(zone, heights, widths, shares, layout.modules[high - 1])


def _modules(
    space: LayoutSpace, layout: Layout, segment: Segment, panels: list[ChosenPanel]
) -> list[tuple[Module, Stacked | None]]:
    found: list[tuple[Module, Stacked | None]] = []
    low, digits = float(segment.heights[0]), DIGITS + round(np.log10(space.metres))
    for style, count, high in _gathered(panels, low, space.metres):
        is_last = high == panels[-1].top
        if is_last:
            high, bend = float(segment.heights[-1]), segment.top.bend
        else:
            high, bend = round(high, digits), space.most_bends is None
        across, along = (
            round(float(np.interp(high, layout.elevations, widths)), digits)
            for widths in layout.widths.T
        )
        module = Module(
            name="",
            height=rounded(high - low),
            width=(across, along),
            bend=bend,
            panels=count if count > 1 else None,
            **style.keys,
        )
        (start, end), reach = (
            np.interp((low, high), segment.heights, figures)
            for figures in (segment.shares, segment.reach)
        )
        aspect = float(reach[1] - reach[0]) / count
        found.append((module, Stacked("", segment.zone, style, (start, end), aspect, is_last)))
        low = high
    return found


def _gathered(
    panels: list[ChosenPanel], low: float, metres: float
) -> Iterator[tuple[Style, int, float]]:
    """Yield each module's style, its number of panels and its top."""
    for style, alike in groupby(panels, key=lambda panel: panel.style):
        tops = [panel.top for panel in alike]
        most = (ZIGZAG_METRES if style.type == "zigzag" else MODULE_METRES) / metres
        while tops:
            count = max(1, int(np.searchsorted(tops, low + most, "right")))
            low, tops = tops[count - 1], tops[count:]
            yield style, count, low


def framed(space: LayoutSpace, layout: Layout, needs_diaphragms: bool) -> Layout:
    """Add plan bracing under arms and peaks, and any diaphragms at bends and at intervals."""
    modules, since = list(layout.modules), 0.0
    spans = zip(space.zones, layout.by_zone(space.zones), strict=True)
    kinds = [zone.kind for zone, span in spans for _ in span]
    for i, module in enumerate(modules[:-1]):
        since += module.height * space.metres
        is_due = since + modules[i + 1].height * space.metres > DIAPHRAGM_METRES
        is_bend = module.bend and space.most_bends is not None
        is_pushed = kinds[i + 1] in ("arm", "peak")
        is_open = kinds[i] == "stretch" and not module.plan and not panel_type(module.type).plan
        if is_open and (is_pushed or (needs_diaphragms and (is_bend or is_due))):
            has_middles = module.type == "diamond"
            modules[i] = module.changed(plan="diamond" if has_middles else "diagonal")
        if not is_open or modules[i].plan or module.hip:
            since = 0.0
    return layout.with_modules(modules)
