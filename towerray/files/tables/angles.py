"""Tells an angle's long leg from its short one, and its smaller radii from its larger."""

import re
from collections.abc import Iterable

from towerray.files.section_names import angle_size

# Radii of gyration over the short leg. The least is 0.19 to 0.22, and the next 0.25 to 0.32.
GREATEST_LEAST_RADIUS, GREATEST_PARALLEL_RADIUS = 0.24, 0.325
AREA_TOLERANCE = 0.07  # of the two legs together: fillets and rounding stay within it
_THREE_SIZES = re.compile(r"[\d.,]+\s*[x×*]\s*[\d.,]+\s*[x×*]\s*[\d.,/]+|\d+([/-])\d+\1\d+", re.I)

Legs = tuple[float, float]  # the long one first


def named_legs(name: str, width: float, thickness: float) -> Legs | None:
    """The legs of an angle whose name says that they differ. `width` may be either."""
    sizes = angle_size(name)
    found = _THREE_SIZES.search(name)
    if found and not sizes:
        text, separator = found[0], found[1]
        if separator:
            text = text.replace(separator, "x")
        sizes = angle_size(f"L{text}")
    if not sizes or sizes[0] == sizes[1] or min(sizes) <= 0:
        return None
    long, short = max(sizes[:2]), min(sizes[:2])
    is_long = width / thickness > (long * short) ** 0.5 / sizes[2]
    if is_long:
        return width, width * short / long
    return width * long / short, width


def tabulated_legs(name: str, area: float, thickness: float, widths: list[float]) -> Legs | None:
    """The legs of a table's angle, or None if the section is no single angle.

    The area shows which of `widths` is the second leg: a column such as `d` or `h` may as well be a
    hole or a distance to the centroid.
    """
    width, both = widths[0], area / thickness + thickness
    named = named_legs(name, width, thickness)
    if named:
        return named
    other = min(widths, key=lambda leg: abs(width + leg - both))
    if abs((width + other) / both - 1) <= AREA_TOLERANCE:
        return max(width, other), min(width, other)
    if len(widths) > 1 or 1.3 * width < both < 1.75 * width or 2.3 * width < both < 3.3 * width:
        remedy = "check it, or give an unequal angle's second leg in a column `other_width`"
        raise ValueError(f"the area does not fit the legs and the thickness; {remedy}")
    return None


def parallel_radius(least: float, radii: Iterable[float], legs: Legs | None) -> float | None:
    """The smaller radius about a leg, or None if the one given may be the larger."""
    given = sorted(radii)
    others = [radius for radius in given if abs(radius / least - 1) > 0.01] or given
    if not others or (legs and legs[0] > legs[1] and len(others) < 2):
        return None
    if legs and others[0] > GREATEST_PARALLEL_RADIUS * legs[1]:
        return None  # so large a radius is about the strong principal axis
    return others[0]
