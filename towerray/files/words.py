"""The trade's words. Each counts only where the schema offers what it stands for."""

import re

from towerray.model.units import UNIT_NAMES, with_plain_signs

USUAL, OTHER = "hypotheses", "load_cases"
NOTHING = ("none", "no", "nil", "n/a", "false")

_KEYS = {
    USUAL: OTHER,
    "voltage_kv": "voltage",
    "circuits": "circuit",
    "spans": "span",
    "support": "support_type tower_type",
    "deviation": "deviation_angle line_angle",
    "ice": "ice_thickness radial_ice",
    "earth_wire": "ground_wire shield_wire static_wire",
    "earth_wires": "ground_wires shield_wires",
    "catalog": "catalogue",
}
_VALUES = {
    "suspension": "tangent",
    "strain": "tension angle angle/tension tension/angle",
    "terminal": "dead-end",
    "iec60826": "iec iec60826:2003",
    "itc-lat07": "itc-lat rlat",
    "en1993": "en1993-3-1 ec3 eurocode3",
    "asce10": "asce asce10-15",
    "angles-european": "european",
    "angles-aisc": "aisc",
    "symmetrical": "symmetric",
    "bracing": "brace",
    "cruciform": "star",
    "weight": "mass",
    # A force may be given as the weight of a mass.
    "kgf": "kg kilogram kilograms",
    "tf": "t tonne tonnes",
    "lbf": "lb lbs pound pounds",
}
_COUNTS = {
    "0": "none zero",
    "1": "one single simplex",
    "2": "two double twin duplex",
    "3": "three triple triplex",
    "4": "four quad quadruple quadruplex",
    "6": "six hex hexa",
}
# As in `suspension tower`, `category B` and `3/4 in`
FILLERS = ("tower", "support", "structure", "type", "category", "loading", "in", "inch")

_SEPARATORS = re.compile(r"[\s_()\"-]+")


def words_of(text: str) -> list[str]:
    """The words of a key or a value, in lower case."""
    words = _SEPARATORS.split(with_plain_signs(text).casefold().removesuffix("."))
    return [word for word in words if word]


def squeezed(text: str) -> str:
    """What is left of a key or a value without letter case, spaces and hyphens."""
    return "".join(words_of(text))


def _by_spelling(table: dict[str, str]) -> dict[str, str]:
    return {squeezed(word): usual for usual, words in table.items() for word in words.split()}


KEY_WORDS = (_by_spelling(_KEYS),)
VALUE_WORDS = (_by_spelling(_VALUES), UNIT_NAMES)
COUNT_WORDS = _by_spelling(_COUNTS)
