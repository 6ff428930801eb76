"""Finds the steel that stands in the wind but takes none, because no face covers it."""

from collections.abc import Iterator

import numpy as np

from towerray.model import AXES, Flags, Floats, Problem
from towerray.model.features import BodyWind
from towerray.problem.wind_faces import IN_FACE

STATIONS = np.linspace(0.1, 0.9, 5)  # along each member
MOST_NAMED = 6


def uncovered_steel(problem: Problem) -> Iterator[str]:
    """Warn of the members that the wind sees outside every face, with their share of the mass.

    A face's drag coefficient stands for all that lies behind it: the side faces, the leeward face
    and plan bracing. So a member is covered wherever it is in the shadow of a face.
    """
    if not (wind := problem.wind):
        return
    design = problem.start_design()
    points, masses = problem.coordinates(design.values), problem.member_masses(design)
    axes = [axis for axis in (0, 1) if wind.pressures[:, axis].any()]
    by_axis = {axis: _exposed(problem, wind, points, axis) for axis in axes}
    if not (bare := {axis: flags for axis, flags in by_axis.items() if flags.any()}):
        return
    exposed = np.any(list(bare.values()), axis=0).mean(axis=1) * masses
    members = np.argsort(-exposed, kind="stable")[: np.count_nonzero(exposed)]
    named = ", ".join(
        " to ".join(problem.node_names[node] for node in problem.ends[member])
        for member in members[:MOST_NAMED]
    )
    more = f" and {len(members) - MOST_NAMED} more" if len(members) > MOST_NAMED else ""
    yield (
        f"body_wind: no face covers {100 * exposed.sum() / masses.sum():.3g} % of the steel, by "
        f"weight at the start, so it takes no wind along {' or '.join(AXES[a] for a in bare)}: "
        f"{named}{more}; add `faces` around these members"
    )


def _exposed(problem: Problem, wind: BodyWind, points: Floats, axis: int) -> Flags:
    """(members, stations): the places in the shadow of no face, seen along the axis."""
    seen = points[:, [1 - axis, 2]]
    first, second = seen[problem.ends[:, 0]], seen[problem.ends[:, 1]]
    places = first[:, None] + STATIONS[:, None] * (second - first)[:, None]
    is_seen = np.linalg.norm(second - first, axis=1) > IN_FACE * np.ptp(seen, axis=0).max()
    exposed = np.repeat(is_seen[:, None], len(STATIONS), axis=1)
    for face in np.flatnonzero(wind.axis == axis):
        own = wind.members[wind.member_start[face] : wind.member_start[face + 1]]
        low, high = np.sort(seen[problem.ends[own], 1], axis=1).T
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
