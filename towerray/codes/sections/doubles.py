"""The properties of two angles that are stitched together, from those of one."""

from dataclasses import replace

import numpy as np

from towerray.model import Catalog, Indices
from towerray.model.angle_outline import outline
from towerray.model.members import Pairing, Pairs


def doubled(angles: Catalog, pairing: Indices, gap: float) -> Catalog:
    """Return the catalog with two angles, `gap` metres apart, in each row whose `pairing` says so.

    With e from an angle's back to its centroid, the radius about the axis between the two is
    √(i_y² + (e + gap/2)²) back to back, and √(i_v² + 2·(e + gap/2)²) for a cruciform. About the
    axis through both it is one angle's own. With the short legs together, the legs change places.
    """
    if not pairing.any():
        return angles
    long, short, least = angles.width, angles.short_width, angles.radius
    shape = outline(long, short, angles.thickness, np.nan_to_num(angles.root_radius))
    parallel = np.where(np.isnan(angles.parallel_radius), shape.xx**0.5, angles.parallel_radius)
    is_pair, is_cross = pairing != Pairing.SINGLE, pairing == Pairing.CRUCIFORM
    is_turned = pairing == Pairing.SHORT_LEGS
    strong = np.where(long > short, shape.yy**0.5, parallel)
    upright, outstanding = np.where(is_turned, (short, long), (long, short))
    along_gap, square_to_gap = np.where(is_turned, (strong, parallel), (parallel, strong))
    from_back, from_heel = np.where(is_turned, (shape.y, shape.x), (shape.x, shape.y))
    arm = from_back + gap / 2
    across_gap = np.hypot(along_gap, arm)
    through = np.where(
        is_cross,
        np.sqrt(np.maximum(2 * parallel**2 - least**2, least**2)),
        square_to_gap,
    )
    between = np.where(is_cross, np.hypot(least, 2**0.5 * arm), across_gap)
    offset = np.where(is_cross, 0, from_heel - angles.thickness / 2)
    weakest = np.minimum(through, between)
    return replace(
        angles,
        area=angles.area * (1 + is_pair),
        radius=np.where(is_pair, weakest, least),
        width=np.where(is_pair, np.maximum(upright, 2 * outstanding + gap), long),
        parallel_radius=np.where(
            is_pair, np.where(is_cross, across_gap, weakest), angles.parallel_radius
        ),
        pairs=Pairs(pairing, long, least, angles.parallel_radius, through, between, offset),
    )
