"""The trade's words. Each counts only where the schema offers what it stands for."""

import re
import unicodedata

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
# The words for each role, in the order in which they decide: `LEG_BRACING` is bracing.
_ROLES = {
    "redundant": ("redundant", "redundants", "redundante", "redundantes", "ausfachung"),
    "bracing": ("bracing", "brace", "braces", "diagonal", "diagonals", "diagonales", "diagonale"),
    "leg": ("leg", "legs", "montante", "montantes", "eckstiel", "eckstiele", "mainpost"),
}
_CHINESE_ROLES = {
    "辅助材": "redundant",
    "輔助材": "redundant",
    "补助材": "redundant",
    "斜材": "bracing",
    "主材": "leg",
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


def bare_letters(text: str) -> str:
    """The letters and digits of a text, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def role_named(word: str) -> str | None:
    """The role that one word stands for, such as `leg` for `Montante`."""
    return next((role for role, words in _ROLES.items() if bare_letters(word) in words), None)


def role_in(name: str) -> str | None:
    """The role that the name of a layer or a group tells, if any."""
    roles = {role_named(word) for word in re.findall(r"[^\W\d_]+", name)}
    # Chinese sets no space between words.
    roles.update(role for word, role in _CHINESE_ROLES.items() if word in name)
    return next((role for role in _ROLES if role in roles), None)


def _by_spelling(table: dict[str, str]) -> dict[str, str]:
    return {squeezed(word): usual for usual, words in table.items() for word in words.split()}


KEY_WORDS = (_by_spelling(_KEYS),)
VALUE_WORDS = (_by_spelling(_VALUES), UNIT_NAMES)
COUNT_WORDS = _by_spelling(_COUNTS)
