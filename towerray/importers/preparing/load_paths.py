"""Finds the members that look like redundants, but without which a load cannot reach the ground."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from towerray.importers.preparing.wires import Wires
from towerray.model import Flags, Floats

SOFT = 1e-5  # the stiffness of a supposed redundant, and below of the ground, over a main member's
SOFTEST = 1e-11
LOADED = 0.1  # a member's force, over the greatest load of the case
MOST_PROBES = 60


def needed_members(wires: Wires, redundant: Flags, probed: list[int], loads: Floats) -> Flags:
    """The `redundant` members that carry load even when they are far softer than the rest.

    The cases are `loads`, as (cases, nodes, 3), and a force along each axis at each `probed` node.
    """
    if not redundant.any():
        return redundant
    count, probed = len(wires.points), probed[:: 1 + len(probed) // MOST_PROBES]
    axes = (0, 2) if wires.is_plane else (0, 1, 2)
    places = [3 * node + axis for node in probed for axis in axes]
    probes = np.zeros((len(places), 3 * count))
    probes[np.arange(len(places)), places] = 1
    forces = np.vstack([probes, loads.reshape(-1, 3 * count)])
    forces /= np.maximum(abs(forces).max(axis=1, keepdims=True), 1e-300)

    spans = np.diff(wires.points[wires.ends], axis=1)
    rays = spans / np.linalg.norm(spans, axis=2, keepdims=True) * [[-1], [1]]
    columns = 3 * wires.ends[:, :, None] + np.arange(3)
    rows = np.repeat(np.arange(len(rays)), 6)
    free = np.flatnonzero(np.repeat(~wires.supported, 3))
    stretch = sparse.csc_array((rays.ravel(), (rows, columns.ravel())), (len(rays), 3 * count))
    stretch = stretch[:, free]
    pull = sparse.diags_array(np.where(redundant, SOFT, 1.0)) @ stretch
    stiffness = sparse.csc_array(stretch.T @ pull + SOFTEST * sparse.eye_array(len(free)))
    factor = splu(stiffness, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    greatest = abs(pull @ factor.solve(forces[:, free].T)).max(axis=1, initial=0)
    return np.asarray(redundant & (greatest > LOADED))
