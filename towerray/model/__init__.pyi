from .arrays import AXES, COMPLEX_STEP, Flags, Floats, Indices, complex_steps
from .members import NO_SECTION, ROLES, Catalog, CheckKind, Detail, Material
from .problem import Design, Problem
from .structure import Variables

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
