# ruff: noqa
from towerray.outputs.quantities import (
    graded_sections,
    member_checks,
    member_utilisations,
    nodal_loads,
    node_points,
)  # noqa: F401  TEMPORARY
from towerray.verdict.governing import section_name  # noqa: F401
