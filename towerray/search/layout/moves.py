"""Changes to a layout whose worth no single panel's price shows. Each returns None if it cannot."""

import numpy as np

from towerray.problem.layouts.layout import Layout, Module
from towerray.problem.layouts.space import LayoutSpace
from towerray.towers import rounded
from towerray.towers.kinds import panel_type


def _free_modules(space: LayoutSpace, layout: Layout) -> list[int]:
    spans = zip(space.zones, layout.by_zone(space.zones), strict=True)
    return [i for zone, span in spans for i in span if zone.kind == "stretch"]


def _with(layout: Layout, changes: dict[int, Module]) -> Layout:
    return layout.with_modules([changes.get(i, m) for i, m in enumerate(layout.modules)])


def with_a_horizontal(
    space: LayoutSpace, layout: Layout, random: np.random.Generator
) -> Layout | None:
    """Tie an open level, most likely one that is far from any other tie. That stiffens a body."""
    modules, elevations = layout.modules, layout.elevations
    bare = [
        i
        for i in _free_modules(space, layout)
        if modules[i].type in ("x", "braced-x") and not (modules[i].horizontal or modules[i].plan)
    ]
    if not bare:
        return None
    tied = np.delete(elevations, np.add(bare, 1))
    gaps = abs(elevations[np.add(bare, 1), None] - tied).min(axis=1) / layout.widths[1:][bare, 0]
    i = bare[random.choice(len(bare), p=gaps**2 / (gaps**2).sum())]
    return _with(layout, {i: modules[i].changed(horizontal=True)})


def with_a_bend_moved(
    space: LayoutSpace, layout: Layout, random: np.random.Generator
) -> Layout | None:
    """Move a bend to a level nearby, or do without it and its frame."""
    modules = layout.modules
    is_forced = [m.type in ("fork", "bridge", "twin-peak") for m in (*modules[1:], modules[-1])]
    bends = [i for i, module in enumerate(modules) if module.bend and not is_forced[i]]
    if space.most_bends is None or not bends:
        return None
    old = bends[random.integers(len(bends))]
    new = old + int(random.choice([-3, -2, -1, -1, 1, 1, 2, 3]))
    changes = {old: modules[old].changed(bend=False)}
    if old in _free_modules(space, layout) and modules[old].plan == "diagonal":
        changes[old] = changes[old].changed(plan=None)
    if 0 <= new < len(modules) - 1 and not modules[new].bend:
        changes[new] = modules[new].changed(bend=True)
    return _straightened(_with(layout, changes))


def _straightened(layout: Layout) -> Layout:
    """Put the levels between two bends on the line between them."""
    bends = [0, *(i for i, m in enumerate(layout.modules, 1) if m.bend), len(layout.modules)]
    elevations = layout.elevations
    widths = [np.interp(elevations, elevations[bends], w[bends]) for w in layout.widths.T]
    return layout.with_modules(
        [
            module.changed(width=(rounded(across), rounded(along)))
            for module, across, along in zip(
                layout.modules, widths[0][1:], widths[1][1:], strict=True
            )
        ]
    )


def with_peak_share(space: LayoutSpace, layout: Layout, share: float) -> Layout | None:
    """Let the peak take this share of its own height and that of the stretch under it."""
    zones, top = space.zones, space.tower.modules[-1]
    is_open = len(zones) > 2 and (zones[-2].kind, zones[-1].kind) == ("stretch", "peak")
    if not is_open or top.type != "peak" or top.min_height or top.max_height or zones[-2].keeps_top:
        return None
    start = layout.by_zone(zones)[-2].start
    below, peak = list(layout.modules[:start]), layout.modules[-1]
    if panel_type(below[-1].type).form != "arm":
        return None
    whole = float(layout.elevations[-1] - layout.elevations[start])
    if share < 1:
        across, along = (rounded(width * share) for width in below[-1].width)
        rise, bend = round(whole * (1 - share), 3), space.most_bends is None
        stub = Module(name=zones[-2].label, type="x", height=rise, width=(across, along), bend=bend)
        below.append(stub)
        whole -= rise
    return layout.with_modules([*below, peak.changed(height=rounded(whole))])
