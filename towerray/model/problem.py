"""The compiled problem: frozen arrays in SI units, the same for a tower and for any truss."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from towerray.model.arrays import Floats, Indices
from towerray.model.family import Family
from towerray.model.limits import Limits
from towerray.model.loading import Loading
from towerray.model.members import NO_SECTION, Detail, EndBolts
from towerray.model.rule_set import Members
from towerray.model.sizing import Sizing
from towerray.model.structure import Structure
from towerray.model.units import Units


@dataclass(frozen=True, eq=False)
class Design:
    """What a search chooses for a problem: its geometry, its sections and its bolts."""

    values: Floats  # one for each geometry variable
    sections: Indices  # a catalog row for each group
    lacking: tuple[str, ...] = ()  # the groups that its file left to their start sections
    bolts: tuple[EndBolts, ...] | None = None  # for each group, once an assessment has chosen them
    kept_bolts: tuple[EndBolts | None, ...] = ()  # those of its file, which are not chosen again


class SpecificationLike(Protocol):
    """What any layer may ask of the file that a problem was compiled from.

    The full type, `towerray.problem.specification.Specification`, is built on the layers above.
    """

    @property
    def has_line(self) -> bool:
        """Whether a `line` gives the loads."""

    @property
    def has_tower(self) -> bool:
        """Whether the structure is a stack of modules, typed or drawn."""

    @property
    def is_drawn(self) -> bool:
        """Whether the file has only a `line`, for which this tower was drawn."""

    @property
    def has_free_layout(self) -> bool:
        """Whether a search may restack the tower."""

    @property
    def layout(self) -> Mapping[str, Any] | None:
        """The panels that a search chose, if it did."""

    @property
    def left_out(self) -> tuple[str, ...]:
        """The optional groups that are left out."""

    @property
    def unresolved(self) -> tuple[str, ...]:
        """What was dropped or guessed on the way in."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A structure with its loads and rules, ready to be checked or optimized."""

    name: str
    units: Units
    specification: SpecificationLike
    structure: Structure
    loading: Loading
    sizing: Sizing
    limits: Limits
    family: Family | None = None
    in_full: Problem | None = None  # the problem whose leading load cases this one has
    notes: tuple[str, ...] = ()  # how the file was understood
    warnings: tuple[str, ...] = ()  # what is allowed, but is likely a slip

    @property
    def layout(self) -> Mapping[str, Any] | None:
        """The panels that a search chose, if it did."""
        return self.specification.layout

    @property
    def left_out(self) -> tuple[str, ...]:
        """The optional groups that the problem does without."""
        return self.specification.left_out

    @property
    def unresolved(self) -> tuple[str, ...]:
        """What was dropped or guessed on the way in. Any entry blocks a pass."""
        return self.specification.unresolved

    @property
    def usage(self) -> Floats:
        """How many times each group's members count in the objective: 1, except in a family."""
        if self.family:
            return self.family.usage
        return np.ones(len(self.structure.group_names))

    def member_masses(self, design: Design) -> Floats:
        """Return ρ·A·L of each member, in kg."""
        areas = self.sizing.catalog.area[design.sections][self.structure.member_group]
        return self.sizing.material.density * areas * self.structure.lengths(design.values)

    def members(self, detail: Detail, sections: Indices, length: Floats) -> Members:
        """Describe members of one detail to the rule set. `length` is in metres."""
        return Members.of(self.sizing.catalog, sections, detail, self.units, length)

    def with_structure(self, **changes: Any) -> Problem:
        """Return the problem with some fields of its `structure` replaced."""
        return replace(self, structure=replace(self.structure, **changes))

    def with_loading(self, **changes: Any) -> Problem:
        """Return the problem with some fields of its `loading` replaced."""
        return replace(self, loading=replace(self.loading, **changes))

    def with_sizing(self, **changes: Any) -> Problem:
        """Return the problem with some fields of its `sizing` replaced."""
        return replace(self, sizing=replace(self.sizing, **changes))

    def with_limits(self, **changes: Any) -> Problem:
        """Return the problem with some fields of its `limits` replaced."""
        return replace(self, limits=replace(self.limits, **changes))

    def with_load_cases(self, kept: list[int]) -> Problem:
        """Return the problem with only some load cases. Its specification still has them all."""
        return replace(self, loading=self.loading.of(kept))

    def without_factors(self) -> Problem:
        """Return the problem with every load factor and safety factor at 1."""
        return replace(self, loading=self.loading.without_factors())

    def start_design(self) -> Design:
        """The file's design, with the heaviest allowed section in each group that names none."""
        heaviest = (self.limits.sections.allowed * self.sizing.catalog.area).argmax(axis=1)
        given = self.sizing.start_sections
        sections = np.where(given == NO_SECTION, heaviest, given)
        return Design(self.structure.variables.start.copy(), sections)
