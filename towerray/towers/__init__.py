"""The module library: a stack of modules becomes nodes and groups of members."""

from towerray.towers.lattice import Lattice, Module, rounded, width_names
from towerray.towers.stack import MODULE_TYPES, build_lattice

__all__ = ["MODULE_TYPES", "Lattice", "Module", "build_lattice", "rounded", "width_names"]
