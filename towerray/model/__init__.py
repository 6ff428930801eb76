"""Frozen data in SI units: a problem, a design, and what they are made of."""

from towerray.model.arrays import AXES, COMPLEX_STEP, Flags, Floats, Indices, complex_steps
from towerray.model.members import NO_SECTION, ROLES, Catalog, CheckKind, Detail, Material
from towerray.model.problem import Design, Problem
from towerray.model.structure import Variables

__all__ = [
    "AXES",
    "COMPLEX_STEP",
    "Catalog",
    "Design",
    "Detail",
    "CheckKind",
    "Flags",
    "Floats",
    "Indices",
    "Material",
    "NO_SECTION",
    "Problem",
    "ROLES",
    "Variables",
    "complex_steps",
]
