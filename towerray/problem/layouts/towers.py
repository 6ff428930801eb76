"""TEMPORARY, until the callers have moved."""

from towerray.problem.layouts.space import LayoutSpace, layout_space
from towerray.problem.source import Source

Outline = LayoutSpace


def outline_of(source: Source) -> LayoutSpace:
    return layout_space(source.specification)
