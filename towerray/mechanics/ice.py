"""The weight of ice on the steel, by the method of ASCE 7, chapter 10.

A member carries a sleeve of the area π·t·(D + t). The ice is t thick, and D is the diameter of the
circle round the section: √2 times its width, as for an equal angle.
"""

import numpy as np

from towerray.model import Floats, Problem
from towerray.model.loading import SteelIce


def sleeve_weights(ice: SteelIce) -> Floats:
    """Return a and b, as (load cases, 2): a sleeve weighs a + b·width, in N/m."""
    ring = ice.unit_weights * np.pi * ice.thicknesses
    return np.column_stack([ring * ice.thicknesses, ring * np.sqrt(2)])


def ice_loads(problem: Problem, points: Floats, widths: Floats) -> Floats:
    """Return the ice's weight as nodal forces in newtons, of shape (load cases, nodes, 3).

    Half of a member's acts at each end. `points` and the groups' `widths` are in metres.
    """
    structure = problem.structure
    loads = np.zeros(problem.loading.loads.shape)
    if not problem.loading.ice:
        return loads
    lengths = np.linalg.norm(points[structure.ends[:, 1]] - points[structure.ends[:, 0]], axis=1)
    sizes = np.column_stack([lengths, lengths * widths[structure.member_group]])
    at_nodes = np.zeros((len(points), 2))
    np.add.at(at_nodes, structure.ends, sizes[:, None] / 2)
    loads[:, :, structure.dimensions - 1] -= sleeve_weights(problem.loading.ice) @ at_nodes.T
    return loads
