"""The many spellings of one angle: `L60x5`, `L 60x60x5`, `l60×5` and `L60.5`."""

import re
from collections.abc import Hashable

_SIZE = re.compile(
    r"([0-9]{1,4}(?:[.,][0-9]{1,6})?)|(?:([0-9]{1,2})[- ])?([0-9]{1,2})/([1-9][0-9]?)"
)
_TIMES = re.compile("[x×*]")

Angle = tuple[float, float, float]  # the two legs and the thickness


def angle_size(name: str) -> Angle | None:
    """The numbers in an angle's name, in whatever unit its catalog uses."""
    name = name.strip().lower()
    if not name.startswith(("l", "∠")):
        return None
    # Only in a name without a multiplication sign do points separate the sizes.
    parts = _TIMES.split(name[1:]) if _TIMES.search(name) else name[1:].split(".")
    matches = [_SIZE.fullmatch(part.strip()) for part in parts]
    sizes = [_number(match) for match in matches if match]
    if len(sizes) != len(parts) or len(sizes) not in (2, 3):
        return None
    return sizes[0], sizes[-2], sizes[-1]


def section_key(name: str) -> Hashable:
    """Equal for all the spellings of one section. Any other name matches only itself."""
    return angle_size(name) or name


def _number(match: re.Match[str]) -> float:
    decimal, whole, numerator, denominator = match.groups()
    if decimal:
        return float(decimal.replace(",", "."))
    return int(whole or 0) + int(numerator) / int(denominator)
