"""The many spellings of one angle: `L60x5`, `L 60x60x5`, `l60×5` and `L60.5`."""

import re
from collections.abc import Hashable

_SIZE = re.compile(
    r"([0-9]{1,4}(?:[.,][0-9]{1,6})?)|(?:([0-9]{1,2})[- ])?([0-9]{1,2})/([1-9][0-9]?)"
)
_TIMES = re.compile("[x×*]")
_TUBE = re.compile(r"\s*(?:[CRSE]HS|HSS|pipe|tub[eo]|rohr|RO|[ØøΦφ⌀])(?![a-z])", re.IGNORECASE)
NO_TUBES = (
    "tubes are not supported under the rules for angles (en1993, asce10 and martinez2014), which "
    "take single and double angles; under allowable-stress, give a tube's area and radius"
)

Angle = tuple[float, float, float]  # the two legs and the thickness


def angle_size(name: str) -> Angle | None:
    """The numbers in an angle's name, in whatever unit its catalog uses."""
    name = name.strip().lower()
    if not name.startswith(("l", "∠")):
        return None
    parts = _TIMES.split(name[1:])
    if len(parts) == 1:  # only without a multiplication sign do points separate the sizes
        parts = name[1:].split(".")
    matches = [_SIZE.fullmatch(part.strip()) for part in parts]
    sizes = [_number(match) for match in matches if match]
    if len(sizes) != len(parts) or len(sizes) not in (2, 3):
        return None
    return sizes[0], sizes[-2], sizes[-1]


def is_tube(name: str) -> bool:
    """Whether a section's name is that of a tube, such as `CHS 60x4`."""
    return bool(_TUBE.match(name))


def section_key(name: str) -> Hashable:
    """Return a key that all spellings of one angle share. Any other name is its own key."""
    return angle_size(name) or name


def _number(match: re.Match[str]) -> float:
    decimal, whole, numerator, denominator = match.groups()
    if decimal:
        return float(decimal.replace(",", "."))
    return int(whole or 0) + int(numerator) / int(denominator)
