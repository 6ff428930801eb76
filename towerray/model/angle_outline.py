"""The properties of an angle, equal or not, from its outline. Valid on complex arrays too."""

from typing import NamedTuple

import numpy as np

from towerray.model.arrays import Floats

FILLET_AREA, FILLET_CENTRE = 1 - np.pi / 4, 0.2234  # of a fillet of unit radius


class Outline(NamedTuple):
    """An angle's area and moments. The heel is the origin, and the long leg runs along y."""

    area: Floats
    x: Floats  # of the centroid
    y: Floats
    xx: Floats  # the mean of x² about the centroid: the squared radius about the long leg's axis
    yy: Floats
    xy: Floats

    @property
    def least_radius(self) -> Floats:
        """The radius of gyration about the weak principal axis, from Mohr's circle."""
        spread = np.sqrt((self.yy - self.xx) ** 2 / 4 + self.xy**2)
        return np.sqrt((self.xx + self.yy) / 2 - spread)

    @property
    def turn(self) -> Floats:
        """The angle from x to the strong principal axis, in radians: 45° if the legs are equal."""
        return np.arctan((self.xx - self.least_radius**2) / -self.xy)


def outline(long: Floats, short: Floats, thickness: Floats, root: Floats) -> Outline:
    """Add two plates and the root fillet, and round each toe to half the root radius."""
    t, toe, flange = thickness, np.minimum(root / 2, thickness), short - thickness
    at_root, at_toe = t + FILLET_CENTRE * root, FILLET_CENTRE * toe
    parts = (  # area, centre, and a plate's sides
        (long * t, t / 2, long / 2, t, long),
        (flange * t, t + flange / 2, t / 2, flange, t),
        (FILLET_AREA * root**2, at_root, at_root, 0, 0),
        (-FILLET_AREA * toe**2, t - at_toe, long - at_toe, 0, 0),
        (-FILLET_AREA * toe**2, short - at_toe, t - at_toe, 0, 0),
    )
    of_parts = [
        (a, a * x, a * y, a * (x * x + w * w / 12), a * (y * y + h * h / 12), a * x * y)
        for a, x, y, w, h in parts
    ]
    area, x, y, xx, yy, xy = (sum(terms[1:], terms[0]) for terms in zip(*of_parts, strict=True))
    x, y = x / area, y / area
    return Outline(area, x, y, xx / area - x * x, yy / area - y * y, xy / area - x * y)
