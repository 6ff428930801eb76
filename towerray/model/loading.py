"""The load cases of a compiled problem, in SI units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from towerray.model.arrays import Floats, Indices


class Assumption(NamedTuple):
    """A value that the file did not give."""

    key: str  # that would give it
    value: float | str
    unit: str
    reason: str


@dataclass(frozen=True, eq=False)
class LineRecord:
    """What was worked out from a line's data, in the file's units."""

    code: str | None = None  # the name of its load code; None without a line
    cables: dict[str, dict[str, Any]] = field(default_factory=dict)
    assumptions: tuple[Assumption, ...] = ()
    not_checked: tuple[str, ...] = ()
    heights: dict[str, float] = field(default_factory=dict)  # m, where cables and `top` take wind
    range_of_use: dict[str, list[float]] = field(default_factory=dict)  # key -> [least, greatest]


@dataclass(frozen=True, eq=False)
class Curve:
    """A function of x that is a parabola between each two `edges`, and level below the first.

    Above the last edge e it is its value there, times (x/e)^growth. Only a gust factor may grow.
    """

    edges: Floats  # (pieces + 1,), rising
    pieces: Floats  # (pieces, 3): the factors of x², x and 1
    growth: float = 0.0

    @classmethod
    def parabola(
        cls, factors: Sequence[float], start: float, end: float, growth: float = 0.0
    ) -> Curve:
        """Return a curve of one piece, with these factors of x², x and 1."""
        return cls(np.array([start, end], float), np.array([factors], float), growth)

    @classmethod
    def constant(cls, value: float) -> Curve:
        """Return a curve that has one value everywhere."""
        return cls.parabola((0, 0, value), 0, 1)

    @classmethod
    def through(cls, points: Mapping[float, float], growth: float = 0.0) -> Curve:
        """Return the straight lines between the points of a table, each given as x: value."""
        x, values = np.array(sorted(points.items()), float).T.copy()
        slopes = np.diff(values) / np.diff(x)
        return cls(x, np.column_stack([0 * slopes, slopes, values[:-1] - slopes * x[:-1]]), growth)

    def at(self, x: ArrayLike) -> Floats:
        """Return the curve's values."""
        within = np.clip(x, self.edges[0], self.edges[-1])
        a, b, c = self.pieces[np.searchsorted(self.edges[1:-1], within)].T
        beyond = np.maximum(np.asarray(x) / self.edges[-1], 1)
        return np.asarray(((a * within + b) * within + c) * beyond**self.growth)


@dataclass(frozen=True, eq=False)
class BodyWind:
    """The faces that catch the wind, and the wind of each load case."""

    axis: Indices  # for each face: 0 if it is seen along x, 1 along y
    outline: Indices  # (faces, 4) nodes; a triangle repeats its last
    behind: Indices  # (faces, 4): the nodes that take half of each outline node's load
    member_start: Indices  # (faces + 1,), into `members`
    members: Indices
    uncovered: Floats  # (all members, 2): the share of each that no face covers, along x and y
    gust: Curve  # Gt, by the height in metres
    ground: float  # the z from which that height is measured, in metres
    drag: Curve  # C, by the solidity
    speeds: Floats  # for each load case, in m/s; 0 without wind
    directions: Floats  # in degrees, from +x towards +y
    pressures: Floats  # (load cases, 2, 3): the force on each m² of Gt·S·C seen along x and y
    least_coefficient: float = 0.0  # of Gt·C, where a load code has a pressure of its own

    @classmethod
    def none(cls, members: int, load_cases: int) -> BodyWind:
        """Return a wind that has no faces and no pressure."""
        empty, corners = np.zeros(0, np.int64), np.zeros((0, 4), np.int64)
        return cls(
            axis=empty,
            outline=corners,
            behind=corners,
            member_start=np.zeros(1, np.int64),
            members=empty,
            uncovered=np.zeros((members, 2)),
            gust=Curve.constant(0),
            ground=0.0,
            drag=Curve.constant(0),
            speeds=np.zeros(load_cases),
            directions=np.zeros(load_cases),
            pressures=np.zeros((load_cases, 2, 3)),
        )


@dataclass(frozen=True, eq=False)
class SteelIce:
    """The ice on the steel in each load case."""

    thicknesses: Floats  # radial, in metres
    unit_weights: Floats  # in N/m³, with every factor but the safety factor

    def of(self, load_cases: list[int]) -> SteelIce:
        """Return only some load cases."""
        return SteelIce(self.thicknesses[load_cases], self.unit_weights[load_cases])


@dataclass(frozen=True, eq=False)
class UnfactoredLoads:
    """What stands in for the problem's arrays of the same names, when every load factor is 1."""

    loads: Floats
    self_weight_multiples: Floats
    pressures: Floats
    ice: SteelIce | None

    def of(self, load_cases: list[int]) -> UnfactoredLoads:
        """Return only some load cases."""
        return UnfactoredLoads(
            self.loads[load_cases],
            self.self_weight_multiples[load_cases],
            self.pressures[load_cases],
            self.ice and self.ice.of(load_cases),
        )


@dataclass(frozen=True, eq=False)
class Loading:
    """What acts on the structure in each load case."""

    self_weight: bool  # acts down the structure's last axis
    load_case_names: tuple[str, ...]
    loads: Floats  # (load cases, nodes, 3), without the steel's weight, wind or ice
    safety_factors: Floats
    # For each load case: how many times it holds the self weight, before its safety factor
    self_weight_multiples: Floats
    generated_load_cases: Mapping[str, str]  # name -> where it comes from
    wind: BodyWind | None = None
    ice: SteelIce | None = None
    unfactored: UnfactoredLoads | None = None  # None if the safety factors are the only ones
    # name -> the factor on each of its parts, one of which may be `self_weight`
    combinations: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    line: LineRecord = field(default_factory=LineRecord)

    @property
    def self_weight_factors(self) -> Floats:
        """The whole factor on the self weight in each load case; 0 without self weight."""
        return self.safety_factors * self.self_weight_multiples * self.self_weight

    @property
    def ice_thicknesses(self) -> Floats:
        """The radial ice on the steel in each load case, in metres."""
        if self.ice:
            return self.ice.thicknesses
        return np.zeros(len(self.loads))

    @property
    def is_exposed(self) -> bool:
        """Whether the steel takes wind or ice, so that the loads follow its widths."""
        return bool(self.wind or self.ice)

    def places(self, load_cases: Sequence[int] | None) -> list[int]:
        """Return the places of some load cases as a list. None stands for all."""
        if load_cases is None:
            return list(range(len(self.loads)))
        return list(load_cases)

    def of(self, kept: list[int]) -> Loading:
        """Return only some load cases."""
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

    def without_factors(self) -> Loading:
        """Return the load cases with every load factor and safety factor at 1."""
        loading = replace(self, safety_factors=np.ones(len(self.loads)), unfactored=None)
        if not self.unfactored:
            return loading
        return replace(
            loading,
            loads=self.unfactored.loads,
            self_weight_multiples=self.unfactored.self_weight_multiples,
            wind=self.wind and replace(self.wind, pressures=self.unfactored.pressures),
            ice=self.unfactored.ice,
        )
