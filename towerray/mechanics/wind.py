"""Wind on a lattice body, from the curves and the pressures of its load code.

A face takes its pressure times Gt·S·C at its centroid, with Gt the gust factor there, S its solid
area and C its drag coefficient. Steel that no face covers takes the same, member by member.
"""

import numpy as np

from towerray.model import Floats, Indices, Problem
from towerray.model.loading import BodyWind


def wind_loads(problem: Problem, points: Floats, widths: Floats) -> Floats:
    """Return the body wind's nodal forces in newtons, of shape (load cases, nodes, 3).

    `points` and the groups' `widths` are in metres. Ice adds twice its thickness to each width.
    """
    loading, ends = problem.loading, problem.structure.ends
    loads, wind = np.zeros(loading.loads.shape), loading.wind
    if not wind:
        return loads
    spans = points[ends[:, 1]] - points[ends[:, 0]]
    seen = np.hypot(spans[:, [1, 0]], spans[:, 2:])  # along x and along y
    for ice in np.unique(loading.ice_thicknesses):
        areas = seen * (widths[problem.structure.member_group, None] + 2 * ice)
        exposures = _of_faces(wind, points, areas) + _of_members(wind, ends, points, areas)
        cases = loading.ice_thicknesses == ice
        loads[cases] = np.einsum("na,had->hnd", exposures, wind.pressures[cases])
    return loads


def _of_members(wind: BodyWind, ends: Indices, points: Floats, areas: Floats) -> Floats:
    """Return Gt·S·C of the steel that no face covers, in m², as (nodes, 2).

    Nothing shields such a member. So its C is half that of a panel of no solidity, which stands for
    two faces. Half of its force acts at each end.
    """
    gusts = wind.gust.at(points[ends, 2].mean(axis=1) - wind.ground)
    coefficients = np.maximum(gusts * wind.drag.at(0) / 2, wind.least_coefficient)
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
    gust = wind.gust.at((shares * z).sum(axis=1) - wind.ground)
    solidity = 2 * solid / abs(doubled)
    effective = solid * np.maximum(gust * wind.drag.at(solidity), wind.least_coefficient)

    exposures = np.zeros((len(points), 2))
    for nodes in (wind.outline, wind.behind):
        np.add.at(exposures, (nodes, wind.axis[:, None]), effective[:, None] * shares / 2)
    return exposures
