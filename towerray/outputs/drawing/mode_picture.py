"""Temporary."""

from typing import Any, NamedTuple

from towerray.outputs.drawing.modes import mode_drawings
from towerray.outputs.drawing.svg_writer import inline_svgs


class View(NamedTuple):
    title: str
    svg: Any


def mode_views(check: Any, mode: Any) -> list[View]:
    return [View(d.title, svg) for d, svg in inline_svgs(mode_drawings(check, mode))]
