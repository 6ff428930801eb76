"""The panel library: a stack of panels, `modules` in a file, becomes nodes and member groups."""

from towerray.towers.lattice import Lattice, Level, PanelSpec, Terms, blend, rounded, tidy
from towerray.towers.stack import PANEL_TYPES, build_lattice

__all__ = [
    "PANEL_TYPES",
    "Lattice",
    "Level",
    "PanelSpec",
    "Terms",
    "blend",
    "build_lattice",
    "rounded",
    "tidy",
]
