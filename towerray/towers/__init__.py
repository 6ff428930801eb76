"""The module library: a stack of modules becomes nodes and groups of members."""

from towerray.towers.lattice import Lattice, Level, Module, Terms, blend, rounded, tidy
from towerray.towers.stack import MODULE_TYPES, build_lattice

__all__ = [
    "MODULE_TYPES",
    "Lattice",
    "Level",
    "Module",
    "Terms",
    "blend",
    "build_lattice",
    "rounded",
    "tidy",
]
