"""The compiled problem: frozen arrays in SI units, the same for a tower and for any truss.

A plane truss is stored in three dimensions, with z = 0 and every node fixed in z.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from towerray.model.arrays import COMPLEX_STEP, Flags, Floats, Indices, complex_steps
from towerray.model.family import Family
from towerray.model.features import (
    AuxiliaryChecks,
    BodyWind,
    DisplacementLimits,
    FootLimits,
    HeldJoints,
    LineRecord,
    SectionLimits,
    ShapeLimits,
    SteelIce,
    UnfactoredLoads,
)
from towerray.model.members import NO_SECTION, Catalog, Detail, EndBolts, Material
from towerray.model.prices import Prices
from towerray.model.rule_set import Members, RuleSet
from towerray.model.units import Units


@dataclass(frozen=True, eq=False)
class Variables:
    """Geometry variables. They keep the file's units, so a design is stored without rounding."""

    names: tuple[str, ...]
    start: Floats
    lower: Floats
    upper: Floats
    # A derived variable is a + (b - a)·c/d, with c/d kept within 0 to 1.
    derived_names: tuple[str, ...]
    derived_terms: Floats  # (variables + 1, 4, derived): a, b, c and d; the constant comes last

    def expand(self, values: Floats) -> Floats:
        """The free values followed by the derived ones. Takes stacked and complex values too."""
        if not self.derived_names:
            return values
        terms = self.derived_terms.reshape(len(self.names) + 1, -1)
        parts = values @ terms[:-1] + terms[-1]
        first, last, rise, run = parts.reshape(*values.shape[:-1], 4, -1).swapaxes(0, -2)
        share = np.minimum(np.maximum(rise / np.where(run == 0, np.inf, run), 0), 1)
        return np.concatenate([values, first + (last - first) * share], axis=-1)

    def jacobian(self, values: Floats) -> Floats:
        """(free + derived, free): the derivatives of `expand`."""
        return self.expand(complex_steps(values)).imag.T / COMPLEX_STEP

    def expanded_bounds(self) -> tuple[Floats, Floats]:
        """Return bounds that the free and derived variables keep to, in every design."""
        factors, constants = self.derived_terms[:-1, :2], self.derived_terms[-1, :2]
        middle = np.tensordot((self.lower + self.upper) / 2, factors, 1) + constants
        play = np.tensordot((self.upper - self.lower) / 2, abs(factors), 1)
        return (
            np.concatenate([self.lower, (middle - play).min(axis=0)]),
            np.concatenate([self.upper, (middle + play).max(axis=0)]),
        )

    def dependence(self) -> Flags:
        """(free + derived, free): where the Jacobian can be other than zero."""
        return np.vstack([np.eye(len(self.names), dtype=bool), self.derived_terms[:-1].any(1).T])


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
    dimensions: int
    variables: Variables
    node_names: tuple[str, ...]
    origin: Floats  # (nodes, 3): the coordinates when every variable is zero
    placement: csr_array  # (3 * nodes, free + derived variables): metres moved by one unit of each
    fixed: Flags  # (nodes, 3)
    ends: Indices  # (members, 2), listed group by group
    member_group: Indices
    group_names: tuple[str, ...]
    group_roles: tuple[str | None, ...]
    start_sections: Indices  # NO_SECTION where the file gives none
    catalog: Catalog
    material: Material
    self_weight: bool  # acts down axis `dimensions - 1`
    load_case_names: tuple[str, ...]
    loads: Floats  # (load cases, nodes, 3), without the steel's weight, wind or ice
    safety_factors: Floats
    # For each load case: how many times it holds the self weight, before its safety factor
    self_weight_multiples: Floats
    rules: RuleSet
    displacement_limits: DisplacementLimits
    details: tuple[Detail, ...]
    member_detail: Indices
    auxiliary: AuxiliaryChecks
    section_limits: SectionLimits
    shape_limits: ShapeLimits
    foot_limits: FootLimits | None
    wind: BodyWind | None
    generated_load_cases: Mapping[str, str]  # name -> where it comes from
    least_buckling_factor: float | None = None  # None if stability is not checked
    neglected_second_order: float = 0.0  # the share of a force that second order may add unchecked
    target_utilisation: float | Mapping[Any, float] | None = None  # the file's: one, or by role
    added_groups: frozenset[str] = frozenset()  # which a design file may leave out
    held: HeldJoints | None = None
    # name -> the factor on each of its parts, one of which may be `self_weight`
    combinations: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    tower: str | None = None  # the file as JSON in the `tower:` form, if it has that form
    drawn_for: Any = None  # the `line` entry as typed, if the file has no structure of its own
    family: Family | None = None
    line: LineRecord = field(default_factory=LineRecord)
    layout: Mapping[str, Any] | None = None  # the panels that a search chose, if it did
    left_out: tuple[str, ...] = ()  # the optional groups that it does without
    in_full: Problem | None = None  # the problem whose leading load cases this one has
    prices: Prices | None = None
    ice: SteelIce | None = None
    unfactored: UnfactoredLoads | None = None  # None if the safety factors are the only ones
    notes: tuple[str, ...] = ()  # how the file was understood
    warnings: tuple[str, ...] = ()  # what is allowed, but is likely a slip
    unresolved: tuple[str, ...] = ()  # what was dropped or guessed; any entry blocks a pass

    @property
    def self_weight_factors(self) -> Floats:
        """The whole factor on the self weight in each load case; 0 without self weight."""
        return self.safety_factors * self.self_weight_multiples * self.self_weight

    @property
    def ice_thicknesses(self) -> Floats:
        """The radial ice on the steel in each load case, in metres."""
        return self.ice.thicknesses if self.ice else np.zeros(len(self.loads))

    @property
    def is_exposed(self) -> bool:
        """Whether the steel takes wind or ice, so that the loads follow its widths."""
        return bool(self.wind or self.ice)

    @property
    def usage(self) -> Floats:
        """How many times each group's members count in the objective: 1, except in a family."""
        return self.family.usage if self.family else np.ones(len(self.group_names))

    def coordinates(self, values: Floats) -> Floats:
        """Return the nodes in metres, as (nodes, 3): origin + placement·expand(values)."""
        return self.origin + (self.placement @ self.variables.expand(values)).reshape(-1, 3)

    def spans(self, values: Floats) -> Floats:
        """Return the vector from each member's first node to its second, as (members, 3)."""
        points = self.coordinates(values)
        return points[self.ends[:, 1]] - points[self.ends[:, 0]]

    def lengths(self, values: Floats) -> Floats:
        return np.linalg.norm(self.spans(values), axis=1)

    def directions(self, values: Floats) -> Floats:
        """Return the unit vector along each member, as (members, 3)."""
        spans = self.spans(values)
        return spans / np.linalg.norm(spans, axis=1)[:, None]

    def member_masses(self, design: Design) -> Floats:
        """Return ρ·A·L of each member, in kg."""
        areas = self.catalog.area[design.sections][self.member_group]
        return self.material.density * areas * self.lengths(design.values)

    def members(self, detail: Detail, sections: Indices, length: Floats) -> Members:
        """Describe members of one detail to the rule set. `length` is in metres."""
        return Members.of(self.catalog, sections, detail, self.units, length)

    def with_load_cases(self, kept: list[int]) -> Problem:
        """Return the problem with only some load cases. Its `document` still has them all."""
        wind = self.wind and replace(
            self.wind,
            speeds=self.wind.speeds[kept],
            directions=self.wind.directions[kept],
            pressures=self.wind.pressures[kept],
        )
        return replace(
            self,
            load_case_names=tuple(self.load_case_names[index] for index in kept),
            loads=self.loads[kept],
            safety_factors=self.safety_factors[kept],
            self_weight_multiples=self.self_weight_multiples[kept],
            wind=wind,
            ice=self.ice and self.ice.of(kept),
            unfactored=self.unfactored and self.unfactored.of(kept),
        )

    def without_factors(self) -> Problem:
        """Return the problem with every load factor and safety factor at 1."""
        problem = replace(self, safety_factors=np.ones(len(self.loads)), unfactored=None)
        if not self.unfactored:
            return problem
        return replace(
            problem,
            loads=self.unfactored.loads,
            self_weight_multiples=self.unfactored.self_weight_multiples,
            wind=self.wind and replace(self.wind, pressures=self.unfactored.pressures),
            ice=self.unfactored.ice,
        )

    def start_design(self) -> Design:
        """The file's design, with the heaviest allowed section in each group that names none."""
        heaviest = (self.section_limits.allowed * self.catalog.area).argmax(axis=1)
        sections = np.where(self.start_sections == NO_SECTION, heaviest, self.start_sections)
        return Design(self.variables.start.copy(), sections)
