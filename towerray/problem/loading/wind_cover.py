"""Finds the steel that no face covers, which takes the wind member by member."""

from collections.abc import Iterator

import numpy as np

from towerray.model import AXES, Flags, Floats, Indices, Problem
from towerray.model.loading import BodyWind

IN_FACE = 2e-3  # how far off a face its nodes may be, as a share of its size
STATIONS = np.linspace(0.1, 0.9, 5)  # along each member
MOST_NAMED = 6


def uncovered_shares(wind: BodyWind, points: Floats, ends: Indices) -> Floats:
    """Return the share of each member that no face covers, as (members, 2), seen along x and y.

    A face's drag coefficient stands for all that lies behind it: the side faces, the leeward face
    and plan bracing. So a member is covered wherever it is in the shadow of a face.
    """
    return np.column_stack([_exposed(wind, points, ends, axis).mean(axis=1) for axis in (0, 1)])


def uncovered_steel(problem: Problem) -> Iterator[str]:
    """Name the members that the wind sees outside every face, with their share of the mass."""
    wind = problem.loading.wind
    if not wind:
        return
    design = problem.start_design()
    is_seen = abs(problem.structure.directions(design.values)[:, :2]) < np.cos(IN_FACE)
    shares = wind.uncovered * is_seen * wind.pressures.any(axis=(0, 2))
    if not shares.any():
        return
    masses = problem.member_masses(design)
    exposed = shares.max(axis=1) * masses
    members = np.argsort(-exposed, kind="stable")[: np.count_nonzero(exposed)]
    named = ", ".join(
        " to ".join(problem.structure.node_names[node] for node in problem.structure.ends[member])
        for member in members[:MOST_NAMED]
    )
    if len(members) > MOST_NAMED:
        named += f" and {len(members) - MOST_NAMED} more"
    axes = " and ".join(AXES[axis] for axis in np.flatnonzero(shares.any(axis=0)))
    yield (
        f"Along {axes}, no face covers {100 * exposed.sum() / masses.sum():.3g} % of the steel, by "
        f"weight at the start: {named}. It takes the wind member by member, with no "
        "shielding; `faces` around it would give less."
    )


def _exposed(wind: BodyWind, points: Floats, ends: Indices, axis: int) -> Flags:
    """Return which places are in the shadow of no face along an axis, as (members, stations)."""
    seen = points[:, [1 - axis, 2]]
    first, second = seen[ends[:, 0]], seen[ends[:, 1]]
    places = first[:, None] + STATIONS[:, None] * (second - first)[:, None]
    exposed = np.ones(places.shape[:2], bool)
    for face in np.flatnonzero(wind.axis == axis):
        own = wind.members[wind.member_start[face] : wind.member_start[face + 1]]
        low, high = np.sort(seen[ends[own], 1], axis=1).T
        tolerance = IN_FACE * np.ptp(points[wind.outline[face]], axis=0).max()
        heights = places[..., 1]
        near = exposed & (heights >= low.min() - tolerance) & (heights <= high.max() + tolerance)
        spots = places[near]
        # An outline drawn across a bend holds none of the members there, and shades nothing.
        has_steel = ((spots[:, 1:] >= low - tolerance) & (spots[:, 1:] <= high + tolerance)).any(1)
        front, back = (
            _within(seen[n[face]], spots, tolerance) for n in (wind.outline, wind.behind)
        )
        exposed[near] = ~(has_steel & (front | back))
    return exposed


def _within(corners: Floats, spots: Floats, tolerance: float) -> Flags:
    """Whether each spot is in the convex polygon, whichever way round its corners go."""
    edges = np.roll(corners, -1, axis=0) - corners
    offsets = spots[:, None] - corners
    turns = edges[:, 0] * offsets[..., 1] - edges[:, 1] * offsets[..., 0]
    slack = tolerance * np.linalg.norm(edges, axis=1)
    return np.asarray((turns >= -slack).all(axis=1) | (turns <= slack).all(axis=1))
