"""Limits of the geometry alone: linear ones, and clearances from conductors to the steel."""

from typing import NamedTuple

import numpy as np

from towerray.model import COMPLEX_STEP, Floats, Indices, Problem, complex_steps

SEARCH_CUTOFF = 1.25  # steel that stays this many clearances away is of no concern to a search
LEAST_GAP = 1e-6  # metres; keeps the utilisation of a conductor that touches the steel finite


class _Pairs(NamedTuple):
    """Pairs of a conductor and one bar, projected on the x-z plane, in metres.

    The origin is the node that the conductor hangs from. The last axis of each array is the pair.
    """

    origin: Floats  # (4, pairs): x and z of the bar's start, and of its span
    derivatives: Floats  # (expanded variables, 4, pairs)
    drop: Floats
    swing: Floats
    distance: Floats
    group: Indices  # whose steel reaches out from the bar; -1 if its centre line counts

    def take(self, rows: Indices) -> "_Pairs":
        return _Pairs._make(np.ascontiguousarray(array[..., rows]) for array in self)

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
    """The point of a bar that is nearest the origin."""
    along = -(x * span_x + z * span_z) / (span_x * span_x + span_z * span_z + LEAST_GAP**2)
    along = np.minimum(np.maximum(along, 0), 1)
    return x + along * span_x, z + along * span_z


class ShapeChecks:
    """Computes the utilisation of each linear limit, and then of each clearance. At most 1 passes.

    A clearance's utilisation is the required distance divided by the least gap to the centre lines.
    If it is to the surface, each bar adds its leg width under `sections` to that distance. With
    `cutoff`, steel that can never come within that many times the required distance is left out.
    That is faster, and exact for every utilisation above 1 / `cutoff`.
    """

    def __init__(self, problem: Problem, cutoff: float = np.inf) -> None:
        self._limits, self._variables = problem.limits.shape, problem.structure.variables
        catalog = problem.sizing.catalog
        # An angle's leg is about five times its least radius of gyration.
        self._widths = np.nan_to_num(
            np.where(np.isnan(catalog.width), 5 * catalog.radius, catalog.width)
        )
        nodes = [
            problem.structure.node_names[clearance.node] for clearance in self._limits.clearances
        ]
        self.names = (*self._limits.names, *(f"clearance at {node}" for node in nodes))
        if nodes:
            parts = [self._steel_near(problem, i, cutoff) for i in range(len(nodes))]
            self._pairs = _Pairs(*(np.concatenate(a, axis=-1) for a in zip(*parts, strict=True)))
            self._starts = np.cumsum([0, *(len(part.drop) for part in parts)])[:-1]

    def utilisations(self, values: Floats, sections: Indices | None = None) -> Floats:
        """Return the utilisations, (..., limits). `values` may be stacked, and complex."""
        return self.of_expanded(self._variables.expand(values), sections)

    def of_expanded(self, expanded: Floats, sections: Indices | None = None) -> Floats:
        """The same, from the free and derived variables."""
        linear = self._limits.offset + expanded @ self._limits.derivatives.T
        if not self._limits.clearances:
            return linear
        utilisation = (self._pairs.distance + self._reach(sections)) / self._pairs.gaps(expanded)
        return np.concatenate(
            [linear, np.maximum.reduceat(utilisation, self._starts, axis=-1)], axis=-1
        )

    def jacobian(self, values: Floats, sections: Indices | None = None) -> Floats:
        """Return the utilisations' derivatives, (limits, variables), by a complex step.

        A clearance is differentiated at the bar that is nearest in this design.
        """
        stepped = self._variables.expand(complex_steps(values))
        utilisation = stepped @ self._limits.derivatives.T
        if self._limits.clearances:
            needed = self._pairs.distance + self._reach(sections)
            room = self._pairs.gaps(self._variables.expand(values)) / needed
            rows = self._starts + [part.argmin() for part in np.split(room, self._starts[1:])]
            utilisation = np.hstack(
                [utilisation, needed[rows] / self._pairs.take(rows).gaps(stepped)]
            )
        return utilisation.imag.T / COMPLEX_STEP

    def least_gaps(self, values: Floats, sections: Indices) -> Floats:
        """For each clearance, how far its conductor stays from the steel in this design."""
        gaps = self._pairs.gaps(self._variables.expand(values)) - self._reach(sections)
        return np.minimum.reduceat(gaps, self._starts)

    def _reach(self, sections: Indices | None) -> Floats | float:
        """How far the steel of each pair's bar may lie from its centre line."""
        return 0.0 if sections is None else np.append(self._widths[sections], 0)[self._pairs.group]

    def widest_gaps(self) -> Floats:
        """For each clearance, a gap that no design within the bounds can exceed."""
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

    def _box(self, pairs: _Pairs, along: Floats | float) -> tuple[Floats, Floats]:
        """Return the centre and half size of a box that bounds the point `along` each bar."""
        lower, upper = self._variables.expanded_bounds()
        origin = pairs.origin[:2] + along * pairs.origin[2:]
        derivatives = pairs.derivatives[:, :2] + along * pairs.derivatives[:, 2:]
        middle = origin + np.tensordot((lower + upper) / 2, derivatives, 1)
        return middle, np.tensordot((upper - lower) / 2, abs(derivatives), 1)

    def _steel_near(self, problem: Problem, index: int, cutoff: float) -> _Pairs:
        """Pair one conductor with the bars that may come within `cutoff` times its clearance.

        Like bars with the same projection count once, and the nearest is always kept.
        """
        clearance = self._limits.clearances[index]
        terms = np.hstack(
            [problem.structure.origin.reshape(-1, 1), problem.structure.placement.toarray()]
        )
        seen = terms.reshape(len(problem.structure.origin), 3, -1)[:, ::2]
        first, second = seen[problem.structure.ends[clearance.members].T]
        bars = np.concatenate([first - seen[clearance.node], second - first], axis=1)
        bars[:, 0, 0] -= clearance.shift
        groups = np.where(
            clearance.to_surface, problem.structure.member_group[clearance.members], -1
        )
        rows = list({(b.tobytes(), groups[row]): row for row, b in enumerate(bars + 0.0)}.values())
        bars = bars[rows].T
        drop, swing, distance = np.outer(
            (clearance.drop, clearance.swing, clearance.distance), np.ones(len(rows))
        )
        pairs = _Pairs(bars[0], bars[1:], drop, swing, distance, groups[rows])

        (start, start_play), (end, end_play) = self._box(pairs, 0.0), self._box(pairs, 1.0)
        low = np.minimum(start - start_play, end - end_play)
        high = np.maximum(start + start_play, end + end_play)
        sideways, rise = np.sin(clearance.swing), np.cos(clearance.swing)
        arc_low, arc_high = (
            clearance.drop * np.array([[-sideways, -1], [sideways, -rise]])[..., None]
        )
        least = np.hypot(*np.maximum(np.maximum(low - arc_high, arc_low - high), 0))
        needed = clearance.distance + clearance.to_surface * self._widths.max()
        return pairs.take(np.flatnonzero(least <= max(cutoff * needed, least.min())))
