"""Wind on a lattice body, by IEC 60826:2003, 6.2.

A panel takes q0·Gt·(1 + 0.2·sin²2θ)·(S1·C1·cos²θ + S2·C2·sin²θ) along the wind. Each face's term
acts at the centroid of that face. Steel that no face covers takes the same, member by member.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from towerray.model import Floats, Indices, Problem
from towerray.model.loading import BodyWind

Speed = TypeVar("Speed", float, Floats)

AIR_DENSITY = 1.225
TERRAINS = {  # KR, and Gt as a polynomial in the height
    "A": (1.08, (-0.0002, 0.0232, 1.4661)),
    "B": (1.00, (-0.0002, 0.0274, 1.6820)),
    "C": (0.85, (-0.0002, 0.0298, 2.2744)),
    "D": (0.67, (-0.0002, 0.0384, 2.9284)),
}
# Above its curves Gt grows as this power of the height: that of the peak pressure of EN 1991-1-4
# at 60 m, in its terrains I to IV.
GUST_GROWTH = {"A": 0.18, "B": 0.21, "C": 0.27, "D": 0.33}
DRAG = (4.1727, -6.1681, 4.0088)  # of flat-sided members, as a polynomial in the solidity
LOWEST, HIGHEST = 10.0, 60.0  # the heights that the curves of Gt span
MOST_SOLID = 0.6  # the parabola of the drag turns upward further on


def gust_factor(terrain: str, height: float) -> float:
    """Return the combined wind factor Gt of a terrain, at a height in metres."""
    return float(_gusts(TERRAINS[terrain][1], GUST_GROWTH[terrain], np.array(height)))


def _gusts(curve: ArrayLike, growth: float, heights: Floats) -> Floats:
    """Return Gt: the curve from 10 to 60 m, Gt(10) below, and Gt(60)·(z/60)^growth above."""
    on_curve = np.minimum(np.maximum(heights, LOWEST), HIGHEST)
    beyond = np.maximum(heights / HIGHEST, 1)
    return np.asarray(np.polyval(np.asarray(curve), on_curve) * beyond**growth)


def mean_pressure(terrain: str, air_factor: float, speed: Speed) -> Speed:
    """Return q0 = ½·air_factor·ρ·(KR·V)² in pascals, for a mean speed V in m/s."""
    return 0.5 * air_factor * AIR_DENSITY * (TERRAINS[terrain][0] * speed) ** 2


def face_pressures(terrain: str, air_factor: float, speeds: Floats, degrees: Floats) -> Floats:
    """Return the wind's force on each m² of Gt·S·C, for faces seen along x and along y.

    It is q0·(1 + 0.2·sin²2θ) times cos²θ or sin²θ, along the wind. `speeds` gives V in m/s and
    `degrees` θ from +x towards +y, for each load case. The result is in pascals, of shape
    (load cases, 2, 3).
    """
    angle = np.radians(degrees)
    way = np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=1).round(15)
    pressure = mean_pressure(terrain, air_factor, speeds)
    pressure *= 1 + 0.2 * np.sin(2 * angle) ** 2
    return pressure[:, None, None] * way[:, :2, None] ** 2 * way[:, None, :]


def wind_loads(problem: Problem, points: Floats, widths: Floats) -> Floats:
    """Return the body wind's nodal forces in newtons, of shape (load cases, nodes, 3).

    `points` and the groups' `widths` are in metres. Ice adds twice its thickness to each width.
    """
    loads = np.zeros(problem.loading.loads.shape)
    if not (wind := problem.loading.wind):
        return loads
    spans = points[problem.structure.ends[:, 1]] - points[problem.structure.ends[:, 0]]
    seen = np.hypot(spans[:, [1, 0]], spans[:, 2:])  # along x and along y
    for ice in np.unique(problem.loading.ice_thicknesses):
        areas = seen * (widths[problem.structure.member_group, None] + 2 * ice)
        exposures = _of_faces(wind, points, areas) + _of_members(
            wind, problem.structure.ends, points, areas
        )
        cases = problem.loading.ice_thicknesses == ice
        loads[cases] = np.einsum("na,had->hnd", exposures, wind.pressures[cases])
    return loads


def _of_members(wind: BodyWind, ends: Indices, points: Floats, areas: Floats) -> Floats:
    """Return Gt·S·C of the steel that no face covers, in m², as (nodes, 2).

    Nothing shields such a member. So its C is half that of a panel of no solidity, which stands for
    two faces. Half of its force acts at each end.
    """
    gusts = _gusts(wind.gust, wind.gust_growth, points[ends, 2].mean(axis=1) - wind.ground)
    coefficients = np.maximum(gusts * np.polyval(wind.drag, 0) / 2, wind.least_coefficient)
    effective = coefficients[:, None] * wind.uncovered * areas
    exposures = np.zeros((len(points), 2))
    np.add.at(exposures, ends, effective[:, None] / 2)
    return exposures


def _of_faces(wind: BodyWind, points: Floats, areas: Floats) -> Floats:
    """Return Gt·S·C of the faces, in m², as (nodes, 2).

    A face's solid area S is the sum of its members' `areas`, as seen along its axis. Half of its
    force acts on its outline and half on the nodes behind.
    """
    across = 1 - wind.axis
    faces = np.repeat(np.arange(len(across)), np.diff(wind.member_start))
    solid = np.bincount(faces, areas[wind.members, wind.axis[faces]], len(across))

    # Twice the triangle at each corner. Two opposite ones make up the face.
    u, z = points[wind.outline, across[:, None]], points[wind.outline, 2]
    (u_next, z_next), (u_last, z_last) = (np.roll([u, z], step, 2) - [u, z] for step in (-1, 1))
    triangles = u_next * z_last - z_next * u_last
    doubled = triangles[:, 0] + triangles[:, 2]
    shares = (triangles / doubled[:, None] + 1) / 6
    gust = _gusts(wind.gust, wind.gust_growth, (shares * z).sum(axis=1) - wind.ground)
    solidity = np.minimum(2 * solid / abs(doubled), MOST_SOLID)
    effective = solid * np.maximum(gust * np.polyval(wind.drag, solidity), wind.least_coefficient)

    exposures = np.zeros((len(points), 2))
    for nodes in (wind.outline, wind.behind):
        np.add.at(exposures, (nodes, wind.axis[:, None]), effective[:, None] * shares / 2)
    return exposures
