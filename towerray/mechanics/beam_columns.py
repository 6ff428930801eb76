"""Legs, chords and the bars that run through held joints, as continuous beam-columns.

Each member is one element. In each of its two planes it bends in two shapes, measured from its
chord: a bow, with equal and opposite end slopes, and an S, with equal ones. Their stiffness
depends on the axial force through the stability functions, so no member needs subdividing.
"""

from dataclasses import dataclass

import numpy as np

from towerray.mechanics.continuity import bars_of, rays, through_pairs
from towerray.mechanics.joints import freedom
from towerray.model import Design, Floats, Indices, Problem

POISSON = 0.3
STATIONS = 13  # along an element, at which its moment is found
SKEW = np.array([0.013, 0.117, 1.0])  # no bar is square to this, so it gives each a sense
# Bolted ends fix bracing in part. Both codes credit it with up to 0.7 of its buckling length.
BRACING_FIXITY = 2.0
# With ρ = P·L²/EI, a shape's stiffness is 2·EI/L times a - b·ρ - c·ρ²/(1 - ρ/pole). This matches
# 2u·cot u (the bow) and 2u²/(1 - u·cot u) (the S), and puts Euler's load 0.2 % too low.
_A, _B = np.array([2.0, 6.0] * 2), np.array([1 / 6, 1 / 10] * 2)
_C, _POLE = np.array([1 / 360, 1 / 1400] * 2), np.array([4 * np.pi**2, 80.763] * 2)


@dataclass(frozen=True, eq=False)
class BeamColumns:
    """An element's 12 freedoms are its first end's movement and rotation, then its second's."""

    members: Indices
    rotations: Indices  # (elements, 2): each end's rotation, shared where the bar runs on
    lengths: Floats
    rigidities: Floats  # (elements, 4): EI for the bow and the S, in the weak plane and the strong
    shapes: Floats  # (elements, 4, 12): the end slope of each shape, from the freedoms
    torsion: Floats  # (elements, 12, 12): stiffness

    def stiffness(self, forces: Floats) -> tuple[Floats, Floats, Floats] | None:
        """Return each shape's stiffness c in N·m, and dc/dN and d²c/dN², with tension positive.

        A shape of slope q stores c·q²/2, and shortens the chord by (dc/dN)·q²/2. The result is
        None if a member would buckle even with both ends clamped.
        """
        length = self.lengths[:, None]
        ratio = -forces[:, None] * length**2 / self.rigidities
        room = 1 - ratio / _POLE
        if not (room > 0).all():
            return None
        return (
            2 * self.rigidities / length * (_A - _B * ratio - _C * ratio**2 / room),
            2 * length * (_B + _C * ratio * (1 + room) / room**2),
            -4 * length**3 / self.rigidities * _C / room**3,
        )

    def moments(self, forces: Floats, moves: Floats) -> Floats:
        """Return the greatest resultant moment along each element, in N·m, for its 12 `moves`.

        With u = (L/2)·√(P/EI) and ξ from -1 to 1, the bow's moment goes as cos uξ and the S's as
        sin uξ. In tension the ends govern.
        """
        functions = self.stiffness(forces)
        assert functions
        slopes = np.einsum("esf,ef->es", self.shapes, moves)
        at_ends, lengths = functions[0] * slopes / 2, self.lengths[:, None]
        u = lengths / 2 * np.sqrt(np.maximum(-forces[:, None], 0) / self.rigidities[:, ::2])
        middle = (2 * self.rigidities / lengths * slopes)[:, ::2] / np.sinc(u / np.pi)
        middle = np.where(u > 0, middle, at_ends[:, ::2])
        along = np.linspace(-1, 1, STATIONS)[:, None, None]
        of_s = at_ends[:, 1::2] * along * np.sinc(u * along / np.pi) / np.sinc(u / np.pi)
        return np.asarray(np.linalg.norm(middle * np.cos(u * along) + of_s, axis=2).max(axis=0))


def section_constants(problem: Problem, design: Design) -> tuple[Floats, Floats, Floats]:
    """Return each member's least and greatest second moment and its torsion constant, in m⁴.

    For an equal angle, I_max = A·(2·r_parallel² - r_least²) and J = A·t²/3. A catalog that lacks
    the first radius gets I_min both ways, and one that lacks t gets J = I_min/100.

    The model does not know which way a section is turned. So an unequal or back-to-back one takes
    the same formula with its lesser radius about a leg, which is safe. For a cruciform it is exact.
    """
    catalog, rows = problem.sizing.catalog, design.sections[problem.structure.member_group]
    area = catalog.area[rows]
    least = area * catalog.radius[rows] ** 2
    greatest = np.fmax(2 * area * catalog.parallel_radius[rows] ** 2 - least, least)
    torsion = area * catalog.thickness[rows] ** 2 / 3
    return least, greatest, np.where(np.isnan(torsion), least / 100, torsion)


def weak_directions(problem: Problem, points: Floats) -> Floats:
    """Return, for each member, the unit vector along which it bends most easily.

    An angle bends most easily along the line that halves its corner, and its two legs lie in the
    planes of its bracing. So that is the mean direction of the members at its ends, seen along
    it; or 45° from their plane if there is only one.
    """
    structure = problem.structure
    ends, count = structure.ends, len(structure.ends)
    along = rays(ends, points, np.arange(count), ends[:, 0])
    order = np.argsort(ends.ravel(), kind="stable")
    starts = np.searchsorted(ends.ravel()[order], np.arange(len(points) + 1))
    degrees = np.diff(starts)[ends.ravel()]
    own, nodes = np.repeat(np.arange(2 * count) // 2, degrees), np.repeat(ends.ravel(), degrees)
    place = np.arange(len(own)) - np.repeat(np.cumsum(degrees) - degrees, degrees)
    across = rays(ends, points, order[starts[nodes] + place] // 2, nodes)
    across -= (across * along[own]).sum(axis=1, keepdims=True) * along[own]
    sines = np.linalg.norm(across, axis=1, keepdims=True)
    is_leg = _is_leg(problem)[order[starts[nodes] + place] // 2, None]
    across *= ((sines > 0.05) & ~is_leg) / np.maximum(sines, 0.05)

    mean, scatter = np.zeros((count, 3)), np.zeros((count, 3, 3))
    np.add.at(mean, own, across)
    np.add.at(scatter, own, across[:, :, None] * across[:, None])
    spreads, axes = np.linalg.eigh(scatter - along[:, :, None] * along[:, None])
    between_planes = (spreads[:, 1] > 0.05 * spreads[:, 2]) & (np.linalg.norm(mean, axis=1) > 0.5)
    weak = np.where(between_planes[:, None], mean, axes[..., 2] + np.cross(along, axes[..., 2]))
    # Crossed diagonals lie flat on each other, whatever else meets at their ends.
    checks = problem.sizing.auxiliary
    is_crossed = (checks.crossing >= 0) & ~_is_leg(problem)[checks.member]
    crossed = checks.member[is_crossed]
    faces = np.cross(along[crossed], along[checks.crossing[is_crossed]])
    weak[crossed] = faces + np.cross(along[crossed], faces)
    held = structure.held
    if held:
        # Bracing through a planar joint lies flat in that plane, the same way up all along.
        joints, *pair = held.through[np.isin(held.through[:, 0], held.nodes[held.freedoms == 1])].T
        normals = freedom(problem, points)[1][joints, :, 0]
        for bars in pair:
            onward = along[bars] * np.sign(along[bars] @ SKEW)[:, None]
            is_bracing = ~_is_leg(problem)[bars]
            weak[bars[is_bracing]] = (normals + np.cross(onward, normals))[is_bracing]
    return weak / np.linalg.norm(weak, axis=1, keepdims=True)


def beam_columns(problem: Problem, design: Design) -> BeamColumns | None:
    """Return the elements of a design, or None if no member bends."""
    structure = problem.structure
    points = structure.coordinates(design.values)
    ends = structure.ends
    is_leg = _is_leg(problem)
    least, greatest, torsion = section_constants(problem, design)
    is_held = np.zeros(len(points), bool)
    pairs = np.zeros((0, 3), np.int64)
    if structure.held:
        is_held[structure.held.nodes], pairs = True, structure.held.through
        # Bracing is pinned to a leg that runs past it, however straight it goes on.
        of_legs = is_leg[pairs[:, 1:]].all(axis=1)
        pairs = pairs[of_legs | ~np.isin(pairs[:, 0], pairs[of_legs, 0])]
    pairs = np.vstack([pairs, through_pairs(ends, [points], ~is_held, is_leg)])
    bends = is_leg.copy()
    bends[pairs[:, 1:]] = True
    members = np.flatnonzero(bends)
    if np.isnan(least).any() or not members.size:
        return None

    rotations = np.arange(ends.size).reshape(-1, 2)
    nodes, first, second = pairs.T
    first_end, second_end = ((ends[m, 1] == nodes).astype(int) for m in (first, second))
    rotations[second, second_end] = rotations[first, first_end]

    # Buckling lengths under 1 speak of braces that the file leaves out.
    details = [problem.sizing.details[detail] for detail in problem.sizing.member_detail[members]]
    credit = np.minimum([(d.weak_length, d.parallel_length) for d in details], 1) ** -2.0
    inertia = np.column_stack([least, greatest])[members]
    parallel = inertia.mean(axis=1, keepdims=True)
    inertia = np.where(is_leg[members, None], inertia, BRACING_FIXITY * parallel) * credit

    modulus = problem.sizing.material.modulus
    lengths = structure.lengths(design.values)[members]
    along = structure.directions(design.values)[members]
    weak = weak_directions(problem, points)
    twisting = modulus / (2 + 2 * POISSON) * torsion[members] / lengths
    leads = np.unique(bars_of(pairs, len(ends))[members], return_index=True)[1]
    return BeamColumns(
        members,
        np.unique(rotations[members], return_inverse=True)[1].reshape(-1, 2),
        lengths,
        modulus * inertia.repeat(2, axis=1),
        _shapes(along, weak[members], lengths),
        _torsion(along, twisting, leads),
    )


def _is_leg(problem: Problem) -> np.ndarray:
    by_group = np.array([role == "leg" for role in problem.structure.group_roles])
    return by_group[problem.structure.member_group]


def _shapes(along: Floats, weak: Floats, lengths: Floats) -> Floats:
    strong, none, rows = np.cross(along, weak), np.zeros_like(along), []
    for deflection, axis in ((weak, strong), (strong, -weak)):
        chord = deflection / lengths[:, None]
        rows.append(np.hstack([none, axis / 2, none, -axis / 2]))
        rows.append(np.hstack([chord, axis / 2, -chord, axis / 2]))
    return np.stack(rows, axis=1)


def _torsion(along: Floats, stiffness: Floats, leads: Indices) -> Floats:
    """Return GJ/L on each element's twist. As much again holds each bar against spinning."""
    none = np.zeros_like(along)
    twist, spin = np.hstack([none, -along, none, along]), np.hstack([none, along, none, none])
    blocks = twist[:, :, None] * twist[:, None]
    blocks[leads] += (spin[:, :, None] * spin[:, None])[leads]
    return stiffness[:, None, None] * blocks
