"""The compiled problem: frozen arrays in SI units, the same for a tower and for any truss."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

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
    values: Floats  # one for each geometry variable
    sections: Indices  # a catalog row for each group
    lacking: tuple[str, ...] = ()  # the groups that its file left to their start sections
    bolts: tuple[EndBolts, ...] | None = None  # for each group, once an assessment has chosen them
    kept_bolts: tuple[EndBolts | None, ...] = ()  # those of its file, which are not chosen again


@dataclass(frozen=True, eq=False)
class Problem:
    """A structure with its loads and rules, ready to be checked or optimized."""

    name: str
    units: Units
    document: Mapping[str, Any]  # plain JSON that compiles to this very problem
    structure: Structure
    loading: Loading
    sizing: Sizing
    limits: Limits
    tower: str | None = None  # the file as JSON in the `tower:` form, if it has that form
    drawn_for: Any = None  # the `line` entry as typed, if the file has no structure of its own
    family: Family | None = None
    layout: Mapping[str, Any] | None = None  # the panels that a search chose, if it did
    left_out: tuple[str, ...] = ()  # the optional groups that it does without
    in_full: Problem | None = None  # the problem whose leading load cases this one has
    notes: tuple[str, ...] = ()  # how the file was understood
    warnings: tuple[str, ...] = ()  # what is allowed, but is likely a slip
    unresolved: tuple[str, ...] = ()  # what was dropped or guessed; any entry blocks a pass

    @property
    def usage(self) -> Floats:
        """How many times each group's members count in the objective: 1, except in a family."""
        return self.family.usage if self.family else np.ones(len(self.structure.group_names))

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
        """Return the problem with only some load cases. Its `document` still has them all."""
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
