"""The units of a problem file, their size in SI, and the ways in which people write them."""

import re
import unicodedata
from dataclasses import dataclass

GRAVITY = 9.80665
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
NEWTONS = {
    "N": 1.0,
    "daN": 10.0,
    "kN": 1e3,
    "kgf": GRAVITY,
    "tf": 1e3 * GRAVITY,
    "lbf": 4.4482216152605,
    "kip": 4448.2216152605,
}
KILOGRAMS = {"kg": 1.0, "t": 1e3, "lb": 0.45359237}


@dataclass(frozen=True)
class Units:
    """The units of a file. Multiply one of its numbers by a property to get SI."""

    length: str
    force: str
    mass: str

    @property
    def metres(self) -> float:
        """The unit of length, in metres."""
        return METRES[self.length]

    @property
    def newtons(self) -> float:
        """The unit of force, in newtons."""
        return NEWTONS[self.force]

    @property
    def kilograms(self) -> float:
        """The unit of mass, in kilograms."""
        return KILOGRAMS[self.mass]

    @property
    def pascals(self) -> float:
        """The unit of stress, in pascals."""
        return self.newtons / self.metres**2


INCH = METRES["in"]
KSI = NEWTONS["kip"] / INCH**2

_OTHER_NAMES = {
    "m": "metre metres meter meters mtr mtrs",
    "cm": "centimetre centimetres centimeter centimeters",
    "mm": "millimetre millimetres millimeter millimeters",
    "km": "kilometre kilometres kilometer kilometers",
    "in": "inch inches ins \" ''",
    "ft": "foot feet '",
    "mi": "mile miles",
    "n": "newton newtons",
    "dan": "decanewton decanewtons",
    "kn": "kilonewton kilonewtons",
    "kgf": "kp",
    "kip": "kips",
    "kg": "kgs kilogram kilograms",
    "t": "tonne tonnes",
    "lb": "lbs lbm pound pounds",
    "s": "sec secs second seconds",
    "h": "hr hrs hour hours",
    "deg": "° degs degree degrees",
    "gon": "grad grads",
    "rad": "radian radians",
    "kv": "kilovolt kilovolts",
    "km/h": "kph kmh kmph",
    "m/s": "mps ms-1",
    "ft/s": "fps",
    "knot": "knots kt kts",
    "lb/ft": "plf",
    "kip/ft": "klf",
    "lb/ft3": "pcf",
    "kft": "1000ft",
}
UNIT_NAMES = {name: unit for unit, names in _OTHER_NAMES.items() for name in names.split()}

_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("”“„«»″", '"')
    | dict.fromkeys("’‘′", "'")
)
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_SQUARE = re.compile(r"^sq(?:uare)?\.? ?(.+)")


def with_plain_signs(text: str) -> str:
    """The text with one sign each for minus, degrees, feet and inches, and `1 1/2` for `1½`."""
    if text.isascii():
        return text
    text = _VULGAR_FRACTION.sub(r" \g<0>", text.translate(_LOOKALIKES))
    return unicodedata.normalize("NFKC", text).replace("\u2044", "/")


def plain_unit(unit: str) -> str:
    """A unit in lower case and in symbols: `m/s` for `Metres per second`, `mm2` for `sq. mm`."""
    factors = []
    for factor in re.split("/|\\bper ", with_plain_signs(unit).lower()):
        factor = factor.strip()
        power = ""
        square = _SQUARE.fullmatch(factor)
        if square:
            factor, power = square[1], "2"
        name = factor.replace(".", "")
        factors.append(UNIT_NAMES.get(name.replace(" ", ""), name) + power)
    return "/".join(factors)
