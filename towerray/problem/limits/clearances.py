"""Clearances from each swinging conductor to the steel: the file's own, and the line's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from towerray.files.faults import Key, listed
from towerray.files.group_names import matching_groups
from towerray.model import COMPLEX_STEP, Design, Floats, Indices, Problem, complex_steps
from towerray.model.limits import Finding, GeometryLimit, Judgement
from towerray.problem.limits.written import SLACK, WrittenLimits

SEARCH_CUTOFF = 1.25  # steel that stays this many clearances away is of no concern to a search
LEAST_GAP = 1e-6  # metres; keeps the utilisation of a conductor that touches the steel finite


@dataclass(frozen=True, eq=False)
class Clearance:
    """A conductor that runs along y, hanging `drop` below a node and swinging to either side."""

    node: int
    distance: float
    drop: float
    swing: float  # radians
    members: Indices  # the steel that it must keep away from
    to_surface: bool = False  # or else to the members' centre lines
    is_of_line: bool = False  # the line's data asks for it, and not the file's `clearance`
    shift: float = 0.0  # along x, from the node to the point that the conductor hangs from


@dataclass(frozen=True, eq=False)
class Clearances(GeometryLimit):
    """A clearance's utilisation is its distance over the least gap to the members' centre lines.

    If it is to the surface, each bar adds its leg width to that distance.
    """

    check = "clearance"

    clearances: tuple[Clearance, ...]

    def rows(self, problem: Problem, cutoff: float = SEARCH_CUTOFF) -> "ClearanceRows":
        """Leave out the steel that can never come within `cutoff` times a clearance.

        That is faster, and exact for every utilisation above 1 / `cutoff`.
        """
        return ClearanceRows(problem, self.clearances, cutoff)

    def judge(self, problem: Problem, design: Design, response: object) -> Iterator[Judgement]:
        """Name the conductor that is worst off, with its distance and its least gap."""
        rows = self.rows(problem, np.inf)
        expanded = problem.structure.variables.expand(design.values)
        utilisation = rows.utilisations(expanded, design.sections)
        nearest = utilisation.argmax()
        clearance, subject = self.clearances[nearest], None
        if clearance.to_surface:
            node = problem.structure.node_names[clearance.node]
            subject = f"node {node}, swung {np.degrees(clearance.swing):.0f}°"
        worst = Finding(
            self.check,
            float(utilisation.max()),
            node=clearance.node,
            demand=clearance.distance,
            capacity=float(rows.least_gaps(expanded, design.sections)[nearest]),
            measure="length",
            subject=subject,
        )
        yield utilisation, worst


def read(written: WrittenLimits) -> Iterator[Clearances]:
    """Yield one limit with the file's own clearances, if it has any."""
    truss, structure, faults = written.truss, written.structure, written.faults
    clearances = []
    for index, entry in enumerate(truss.clearances or ()):
        key = ("truss", "clearances", index)
        ignored = {
            name
            for pattern in entry.ignore or ()
            for name in matching_groups(pattern, truss.groups, key, faults)
        }
        counts = np.array([name not in ignored for name in truss.groups])
        if structure.dimensions == 2 or not counts.any():
            faults.add(key, "a clearance needs a space truss, and steel that is not ignored")
        clearance = Clearance(
            node=structure.row(entry.node, (*key, "node"), faults),
            distance=entry.distance * written.units.metres,
            drop=entry.drop * written.units.metres,
            swing=float(np.radians(entry.swing)),
            members=np.flatnonzero(counts[structure.member_group]),
            to_surface=bool(entry.surface),
        )
        clearances.append(clearance)
    if clearances:
        yield Clearances(tuple(clearances))


def complete(
    limits: Sequence[Clearances], problem: Problem, written: WrittenLimits
) -> Iterator[Clearances]:
    """Add the line's clearances to the file's, and report those that no shape keeps."""
    own = [clearance for limit in limits for clearance in limit.clearances]
    if own or written.line_clearances:
        limit = Clearances((*own, *written.line_clearances))
        _report_out_of_reach(limit, problem, written)
        yield limit


def _report_out_of_reach(limit: Clearances, problem: Problem, written: WrittenLimits) -> None:
    """Refuse the file's own. The line's only warn, so that `check` can show by how much."""
    rows, variables, metres = limit.rows(problem), problem.structure.variables, problem.units.metres
    if not (rows.utilisations(variables.expand(variables.start)) > SLACK).any():
        return
    cramped: dict[str, None] = {}
    for index, gap in enumerate(rows.widest_gaps()):
        clearance = limit.clearances[index]
        if clearance.distance <= SLACK * gap:
            continue
        node = problem.structure.node_names[clearance.node]
        if clearance.is_of_line:
            cramped[node] = None
            continue
        key: Key = ("truss", "clearances", index)
        if written.file.tower:
            key = ("tower", "clearance")
        written.faults.add(
            key,
            f"`distance` {clearance.distance / metres:g} contradicts the shape's bounds, "
            f"which leave the conductor at {node!r} at most {gap / metres:.4g} from the "
            "steel; lengthen the arm or the `drop`, or lower `distance`, `swing` or the "
            "least widths",
        )
    if cramped:
        written.faults.warnings.append(
            f"line: no shape within the bounds keeps the conductor at {listed(list(cramped))} "
            "clear of the steel; lengthen the arms, space them out, or change `string_length`"
        )


class _BarPairs(NamedTuple):
    """Pairs of a conductor and one bar, projected on the x-z plane, in metres.

    The origin is the node that the conductor hangs from. The last axis of each array is the pair.
    """

    origin: Floats  # (4, pairs): x and z of the bar's start, and of its span
    derivatives: Floats  # (expanded variables, 4, pairs)
    drop: Floats
    swing: Floats
    distance: Floats
    group: Indices  # whose steel reaches out from the bar; -1 if its centre line counts

    def take(self, rows: Indices) -> "_BarPairs":
        """Return some of the pairs."""
        return _BarPairs._make(np.ascontiguousarray(array[..., rows]) for array in self)

    def bars(self, expanded: Floats) -> Floats:
        """Return x and z of each bar's start and of its span, along the first axis."""
        moved = expanded @ self.derivatives.reshape(len(self.derivatives), self.origin.size)
        return (self.origin + moved.reshape(*expanded.shape[:-1], 4, -1)).swapaxes(0, -2)

    def positions(self, bars: Floats) -> tuple[Floats, Floats]:
        """Return x and z of four points on the conductor's arc, of which one is nearest the bar.

        They are the arc's ends, and where the bar cuts its circle or else comes closest to doing
        so.
        """
        x, z, span_x, span_z = bars.real
        squared = span_x * span_x + span_z * span_z + LEAST_GAP**2
        middle = -(x * span_x + z * span_z) / squared
        half = np.sqrt(np.maximum(middle * middle + (self.drop**2 - x * x - z * z) / squared, 0))
        along = np.minimum(np.maximum([middle - half, middle + half], 0), 1)
        angles = np.empty((4, *x.shape))
        angles[:2] = np.arctan2(x + along * span_x, -z - along * span_z)
        angles[2], angles[3] = np.pi, -np.pi
        angles = np.minimum(np.maximum(angles, -self.swing), self.swing)
        return self.drop * np.sin(angles), -self.drop * np.cos(angles)

    def gaps(self, expanded: Floats) -> Floats:
        """Return the least distance between each bar and its swinging conductor, in metres."""
        bars = self.bars(expanded)
        x, z = self.positions(bars)
        x, z = _nearest(bars[0] - x, bars[1] - z, bars[2], bars[3])
        return np.sqrt((x * x + z * z).min(axis=0) + LEAST_GAP**2)


def _nearest(x: Floats, z: Floats, span_x: Floats, span_z: Floats) -> tuple[Floats, Floats]:
    """Return the point of a bar that is nearest the origin."""
    along = -(x * span_x + z * span_z) / (span_x * span_x + span_z * span_z + LEAST_GAP**2)
    along = np.minimum(np.maximum(along, 0), 1)
    return x + along * span_x, z + along * span_z


class ClearanceRows:
    """Measures the clearances in any design. `sections` give the steel its width."""

    def __init__(self, problem: Problem, clearances: Sequence[Clearance], cutoff: float) -> None:
        structure, catalog = problem.structure, problem.sizing.catalog
        self._variables = structure.variables
        # An angle's leg is about five times its least radius of gyration.
        widths = np.where(np.isnan(catalog.width), 5 * catalog.radius, catalog.width)
        self._widths = np.nan_to_num(widths)
        self.names = tuple(f"clearance at {structure.node_names[c.node]}" for c in clearances)
        terms = np.hstack([structure.origin.reshape(-1, 1), structure.placement.toarray()])
        seen = terms.reshape(len(structure.origin), 3, -1)[:, ::2]
        parts = [self._near(_pairs_of(problem, c, seen), c, cutoff) for c in clearances]
        self._pairs = _BarPairs(*(np.concatenate(a, axis=-1) for a in zip(*parts, strict=True)))
        self._starts = np.cumsum([0, *(len(part.drop) for part in parts)])[:-1]

    def utilisations(self, expanded: Floats, sections: Indices | None = None) -> Floats:
        """Return (..., clearances), from the free and derived variables, which may be stacked."""
        utilisation = (self._pairs.distance + self._reach(sections)) / self._pairs.gaps(expanded)
        return np.maximum.reduceat(utilisation, self._starts, axis=-1)

    def jacobian(self, values: Floats, sections: Indices | None = None) -> Floats:
        """Differentiate each clearance at the bar that is nearest in this design."""
        needed = self._pairs.distance + self._reach(sections)
        room = self._pairs.gaps(self._variables.expand(values)) / needed
        rows = self._starts + [part.argmin() for part in np.split(room, self._starts[1:])]
        stepped = self._variables.expand(complex_steps(values))
        utilisation = needed[rows] / self._pairs.take(rows).gaps(stepped)
        return utilisation.imag.T / COMPLEX_STEP

    def least_gaps(self, expanded: Floats, sections: Indices) -> Floats:
        """Return how far each clearance's conductor stays from the steel, in metres."""
        gaps = self._pairs.gaps(expanded) - self._reach(sections)
        return np.minimum.reduceat(gaps, self._starts)

    def _reach(self, sections: Indices | None) -> Floats | float:
        """Return how far the steel of each pair's bar may lie from its centre line."""
        if sections is None:
            return 0.0
        return np.append(self._widths[sections], 0)[self._pairs.group]

    def widest_gaps(self) -> Floats:
        """Return for each clearance a gap that no design within the bounds can exceed."""
        pairs = self._pairs
        bars = pairs.bars(self._variables.expand(self._variables.start))
        widest = []
        for x, z in zip(*pairs.positions(bars), strict=True):
            # Follow the point of each bar that is nearest at the start.
            near_x, near_z = _nearest(bars[0] - x, bars[1] - z, bars[2], bars[3])
            travel = np.hypot(near_x - bars[0] + x, near_z - bars[1] + z)
            along = travel / (np.hypot(bars[2], bars[3]) + LEAST_GAP)
            middle, play = self._box(pairs, along)
            widest.append(np.hypot(*(abs(middle - [x, z]) + play)))
        return np.minimum.reduceat(np.min(widest, axis=0), self._starts)

    def _box(self, pairs: _BarPairs, along: Floats | float) -> tuple[Floats, Floats]:
        """Return the centre and half size of a box that bounds the point `along` each bar."""
        lower, upper = self._variables.expanded_bounds()
        origin = pairs.origin[:2] + along * pairs.origin[2:]
        derivatives = pairs.derivatives[:, :2] + along * pairs.derivatives[:, 2:]
        middle = origin + np.tensordot((lower + upper) / 2, derivatives, 1)
        return middle, np.tensordot((upper - lower) / 2, abs(derivatives), 1)

    def _near(self, pairs: _BarPairs, clearance: Clearance, cutoff: float) -> _BarPairs:
        """Keep the bars that may come within `cutoff` times the clearance, and the nearest."""
        (start, start_play), (end, end_play) = self._box(pairs, 0.0), self._box(pairs, 1.0)
        low = np.minimum(start - start_play, end - end_play)
        high = np.maximum(start + start_play, end + end_play)
        sideways, rise = np.sin(clearance.swing), np.cos(clearance.swing)
        arc_low, arc_high = (
            clearance.drop * np.array([[-sideways, -1], [sideways, -rise]])[..., None]
        )
        least = np.hypot(*np.maximum(np.maximum(low - arc_high, arc_low - high), 0))
        needed = clearance.distance
        if clearance.to_surface:
            needed += self._widths.max()
        return pairs.take(np.flatnonzero(least <= max(cutoff * needed, least.min())))


def _pairs_of(problem: Problem, clearance: Clearance, seen: Floats) -> _BarPairs:
    """Pair one conductor with its bars. Like bars with the same projection count once.

    `seen` is (nodes, 2, 1 + expanded variables): the terms of each node's x and z.
    """
    structure = problem.structure
    first, second = seen[structure.ends[clearance.members].T]
    bars = np.concatenate([first - seen[clearance.node], second - first], axis=1)
    bars[:, 0, 0] -= clearance.shift
    groups = np.where(clearance.to_surface, structure.member_group[clearance.members], -1)
    distinct = {(bar.tobytes(), groups[row]): row for row, bar in enumerate(bars + 0.0)}
    rows = list(distinct.values())
    bars = bars[rows].T
    drop, swing, distance = np.outer(
        (clearance.drop, clearance.swing, clearance.distance), np.ones(len(rows))
    )
    return _BarPairs(bars[0], bars[1:], drop, swing, distance, groups[rows])
