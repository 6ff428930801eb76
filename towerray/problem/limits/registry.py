"""Finds the modules of this package, and compiles the limits that they define.

A new limit is one more module. It has a subclass of `GeometryLimit`, `ResponseLimit` or
`SectionLimit`, and one or both of these functions, which yield its instances:

`read(written)`
    takes the limit from the file. It runs even if other keys have faults, so that one message can
    list them all.
`complete(limits, problem, written)`
    runs once the structure and the loads are compiled. It is given what its own `read` yielded, and
    yields the final limits. This is the place to look at the geometry, and to refuse a limit that
    no design can meet.
"""

import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, Protocol

from towerray.model import Problem
from towerray.model.limits import Limit, Limits, SectionLimit
from towerray.problem.limits.buckling import least_buckling_factor, neglected_second_order
from towerray.problem.limits.section_choices import gather_choices
from towerray.problem.limits.written import WrittenLimits

# A stored chain has a multiplier for each row of the constraints, so these keep their order. Any
# other module follows them, in the order of the alphabet.
ORDER = (
    "displacements",
    "feet",
    "linear",
    "clearances",
    "least_angle",
    "spacings",
    "profiles",
    "least_sizes",
    "allowed_sections",
    "links",
    "leg_order",
    "buckling",
)

ReadLimits = Mapping[ModuleType, list[Limit]]


class LineLimits(Protocol):
    """What a line's data ask of the structure's shape."""

    @property
    def clearances(self) -> Sequence[Any]:
        """From each conductor to the steel."""

    @property
    def spacings(self) -> Sequence[Any]:
        """Between the cables, and to the ground."""


@cache
def limit_modules() -> tuple[ModuleType, ...]:
    """Return the modules of this package that define a limit."""
    package = import_module(__package__)
    present = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
    modules = (import_module(f"{__package__}.{name}") for name in dict.fromkeys([*ORDER, *present]))
    return tuple(m for m in modules if hasattr(m, "read") or hasattr(m, "complete"))


def read_limits(written: WrittenLimits) -> ReadLimits:
    """Read every limit from a file, and add their faults to its others."""
    return {m: list(m.read(written)) for m in limit_modules() if hasattr(m, "read")}


def compile_limits(
    problem: Problem, read: ReadLimits, written: WrittenLimits, line: LineLimits
) -> Problem:
    """Return the problem with its limits. One that no design can meet adds a fault."""
    written = replace(written, line_clearances=line.clearances, line_spacings=line.spacings)
    each: list[Limit] = []
    for module in limit_modules():
        own = read.get(module, [])
        if hasattr(module, "complete"):
            own = module.complete(own, problem, written)
        each.extend(own)
    checks = [limit.check for limit in each]
    if len(set(checks)) < len(checks):  # one finding would hide the other
        raise TypeError(f"two limits share the name of their check: {checks}")
    on_sections = [limit for limit in each if isinstance(limit, SectionLimit)]
    limits = Limits(
        each=tuple(each),
        sections=gather_choices(on_sections, problem, written),
        least_buckling_factor=least_buckling_factor(written.file),
        neglected_second_order=neglected_second_order(written.file),
    )
    return replace(problem, limits=limits)
