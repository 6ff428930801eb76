"""Numbers written with a unit, such as `210 GPa`, and the field types that accept them.

A field takes units by its type alone: `PositiveLength`, or for any other kind
`Annotated[PositiveFloat, measured(SPEED, bare="m/s")]`.
"""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, PositiveFloat, ValidationInfo

from towerray.model.units import (
    GRAVITY,
    KILOGRAMS,
    METRES,
    NEWTONS,
    Units,
    plain_unit,
    with_plain_signs,
)

Powers = tuple[int, ...]  # of length, force, mass, time, angle and voltage


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, such as a length or a stress, with examples of its units."""

    name: str
    powers: Powers
    examples: str

    def size_in(self, units: Units) -> float:
        """The size in SI of a bare number of this kind. Bare angles are degrees."""
        bases = (units.metres, units.newtons, units.kilograms)
        return math.prod(base**power for base, power in zip(bases, self.powers, strict=False))


LENGTH = Kind("length", (1, 0, 0, 0, 0, 0), "m, cm, mm, in or ft")
AREA = Kind("area", (2, 0, 0, 0, 0, 0), "mm2, cm2 or in2")
FORCE = Kind("force", (0, 1, 0, 0, 0, 0), "N, daN, kN, kgf, tf, lbf or kip")
LINE_LOAD = Kind("force per length", (-1, 1, 0, 0, 0, 0), "N/m, daN/m or lbf/ft")
STRESS = Kind("stress", (-2, 1, 0, 0, 0, 0), "MPa, GPa, N/mm2, kgf/cm2 or ksi")
DENSITY = Kind("density", (-3, 0, 1, 0, 0, 0), "kg/m3, t/m3 or lb/in3")
SPEED = Kind("speed", (1, 0, 0, -1, 0, 0), "m/s, km/h, mph or knots")
ANGLE = Kind("angle", (0, 0, 0, 0, 1, 0), "deg, gon or rad")
VOLTAGE = Kind("voltage", (0, 0, 0, 0, 0, 1), "kV")

_PSI = NEWTONS["lbf"] / METRES["in"] ** 2
_SIZES: dict[Powers, dict[str, float]] = {
    LENGTH.powers: METRES | {"dm": 0.1, "km": 1e3, "kft": 304.8, "mi": 1609.344},
    FORCE.powers: NEWTONS | {"MN": 1e6},
    (0, 0, 1, 0, 0, 0): KILOGRAMS | {"g": 1e-3},
    (0, 0, 0, 1, 0, 0): {"s": 1.0, "h": 3600.0},
    STRESS.powers: {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9}
    | {"psf": _PSI / 144, "psi": _PSI, "ksi": 1e3 * _PSI},
    SPEED.powers: {"mph": 0.44704, "knot": 1852 / 3600},
    ANGLE.powers: {"deg": 1.0, "gon": 0.9, "rad": 180 / math.pi},
    VOLTAGE.powers: {"kV": 1e3},
}
_UNITS = {
    name.lower(): (size, powers) for powers, sizes in _SIZES.items() for name, size in sizes.items()
}
_FACTOR = re.compile(r"([a-z]+)\^?([1-4])?")
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_UNIT = r"(?:[^\W\d_]|[°%'\"]|/ *(?=\D))[\w°^/ .'-]{0,24}"
_WITH_UNIT = re.compile(rf"((?>{_NUMBER})) *({_UNIT})")
# Only inches come in fractions: `300/400 m` is two spans, and not three quarters of a metre.
_INCHES = re.compile(
    r"(?P<sign>-?)(?:(?P<feet>[0-9]{1,6}) *(?:'|ft\.?|feet|foot)[ -]*)?"
    r"(?=[0-9])(?:(?P<whole>[0-9]{1,6}(?:\.[0-9]+)?)(?![0-9/])[ -]*)?"
    r"(?:(?P<above>[0-9]{1,2})/(?P<below>2|4|8|16|32|64))? *(?:\"|''|in\.?|inch|inches)",
    re.IGNORECASE,
)
_MINUTES = re.compile(r"([0-9]{1,3})° *([0-5]?[0-9])'(?: *([0-5]?[0-9])(?:\"|''))?")
_PERCENTAGE = re.compile(rf"({_NUMBER}) *%(?: *(?:of )?(?:RTS|UTS|RBS))?", re.IGNORECASE)
_FRACTION = re.compile("([1-9])/([2-9])")
_RANGE = re.compile(rf"((?>{_NUMBER})) *(°|[a-z]*?) *(?:-|\.{{2,3}}|\bto\b) *(.+)", re.IGNORECASE)
_MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\uff0d", "-"))


def with_plain_minus(text: str) -> str:
    """The text with `-` for every dash that stands for a minus sign."""
    if text.isascii():
        return text
    return text.translate(_MINUS_SIGNS)


def unit_size(unit: str, kind: Kind) -> float | None:
    """The size in SI of a unit of this kind, in any letter case, or None if it is not one."""
    if kind is SPEED and unit == "kn":  # anywhere else it is kN
        unit = "knot"
    parsed = _parse_unit(unit)
    if parsed is None:
        return None
    size, (length, force, mass, *others) = parsed
    # Mass and weight stand for each other: engineers write kg/cm² and kN/m³.
    for weighed in (0, 1, -1):
        if (length, force + weighed, mass - weighed, *others) == kind.powers:
            return size * GRAVITY**weighed
    return None


def is_unit(text: str) -> bool:
    """Whether the text is a unit of any kind."""
    return _parse_unit(text) is not None


def _parse_unit(unit: str) -> tuple[float, Powers] | None:
    above, slash, below = plain_unit(unit).partition("/")
    size = 1.0
    total: Powers = (0, 0, 0, 0, 0, 0)
    factors = [(above, 1)]
    if slash:
        factors.append((below, -1))
    for text, sign in factors:
        match = _FACTOR.fullmatch(text.strip())
        if not match or match[1] not in _UNITS:
            return None
        base, powers = _UNITS[match[1]]
        power = sign * int(match[2] or 1)
        size *= base**power
        total = tuple(sum_ + power * own for sum_, own in zip(total, powers, strict=True))
    return size, total


def size_or_refuse(unit: str, kind: Kind) -> float:
    """The size in SI of a unit of this kind. Raises ValueError with a remedy if it is not one."""
    size = unit_size(unit, kind)
    if size is None:
        raise ValueError(f"{unit!r} is not a unit of {kind.name}; use one such as {kind.examples}")
    return size


def rescaled(number: float, size: float, new_size: float) -> float:
    """Convert between units of two sizes, to 15 digits, so that 4300 mm is exactly 4.3 m."""
    if size == new_size:
        return number
    return float(f"{number * size / new_size:.15g}")


def _tidied(text: str) -> str:
    return " ".join(with_plain_signs(text).split())


def split_unit(text: str) -> tuple[float, str] | None:
    """The number and the unit after it, if the text has that form, as `1'-6 1/2"` has too."""
    text = _tidied(text)
    inches = _INCHES.fullmatch(text)
    if inches:
        feet, whole, above = (float(inches[part] or 0) for part in ("feet", "whole", "above"))
        size = 12 * feet + whole + above / float(inches["below"] or 1)
        if inches["sign"]:
            size = -size
        return size, "in"
    angle = _MINUTES.fullmatch(text)
    if angle:
        return int(angle[1]) + int(angle[2]) / 60 + int(angle[3] or 0) / 3600, "deg"
    match = _WITH_UNIT.fullmatch(text)
    if not match:
        return None
    return float(match[1]), match[2]


def split_range(text: str) -> list[str]:
    """The two ends of `0-30` or `200 to 600 m`, or else the text alone. One unit serves both."""
    match = _RANGE.fullmatch(_tidied(text.replace("..", " ..", 1)))
    if not match or _INCHES.fullmatch(match[0]):
        return [text]
    least, unit, greatest = match.groups()
    quantity = split_unit(greatest)
    if quantity and not unit:
        unit = quantity[1]
    return [f"{least} {unit}".strip(), greatest]


def bare_number(value: object) -> float | None:
    """The number, if the value is one without a unit."""
    text = with_plain_minus(str(value)).strip()
    return float(text) if re.fullmatch(_NUMBER, text) else None


def plain_factor(text: str) -> str:
    """The text of a number without a unit: `0.2` for `20%` or `1/5`. Other text stays as it is."""
    plain = _tidied(text)
    if percentage := _PERCENTAGE.fullmatch(plain):
        return repr(rescaled(float(percentage[1]), 1, 100))
    if fraction := _FRACTION.fullmatch(plain):
        return repr(int(fraction[1]) / int(fraction[2]))
    return with_plain_minus(text)


def in_unit(value: Any, kind: Kind, size: float) -> Any:
    """Convert a number that carries a unit of this kind to the unit of that `size` in SI."""
    if not isinstance(value, str):
        return value
    quantity = split_unit(value)
    if quantity is None:
        return with_plain_minus(value)
    number, unit = quantity
    return rescaled(number, size_or_refuse(unit, kind), size)


def length_in(given: str | float, unit: str) -> float:
    """The size in `unit` of a length such as `5mm`, or of a bare number; 0 if it is neither."""
    try:
        number, own_unit = split_unit(str(given)) or (float(given), unit)
    except ValueError:
        return 0.0
    return number * (unit_size(own_unit, LENGTH) or 0) / METRES[unit]


def units_of(info: ValidationInfo) -> Units | None:
    """The file's units, which whoever validates a file passes as the context."""
    return info.context if isinstance(info.context, Units) else None


def measured(kind: Kind, bare: str | None = None) -> BeforeValidator:
    """Lets a number carry a unit of this kind, and converts it to the unit of a bare number.

    That is `bare` for a key with a unit of its own, and otherwise the file's.
    """

    def convert(value: Any, info: ValidationInfo) -> Any:
        units = units_of(info)
        if not isinstance(value, str) or units is None:
            return value
        if bare:
            return in_unit(value, kind, size_or_refuse(bare, kind))
        return in_unit(value, kind, kind.size_in(units))

    return BeforeValidator(convert, json_schema_input_type=float | str)


Length = Annotated[float, measured(LENGTH)]
Force = Annotated[float, measured(FORCE)]
Angle = Annotated[float, measured(ANGLE)]
PositiveLength = Annotated[PositiveFloat, measured(LENGTH)]
PositiveArea = Annotated[PositiveFloat, measured(AREA)]
PositiveForce = Annotated[PositiveFloat, measured(FORCE)]
PositiveStress = Annotated[PositiveFloat, measured(STRESS)]
PositiveDensity = Annotated[PositiveFloat, measured(DENSITY)]


class _TemperatureScale(NamedTuple):
    degree: float  # in kelvins
    freezing: float


_SCALES = {
    **dict.fromkeys(("c", "celsius", "centigrade"), _TemperatureScale(1, 0)),
    **dict.fromkeys(("f", "fahrenheit"), _TemperatureScale(5 / 9, 32)),
    **dict.fromkeys(("k", "kelvin"), _TemperatureScale(1, 273.15)),
}
_BEFORE_THE_SCALE = re.compile(r"^(?:°|o|deg(?:rees?|\.)?)? *")
_FOR_EACH = re.compile(r"^(?:/|per ) *")


def celsius(value: Any) -> Any:
    """A temperature in °C: 100 for `212 °F`. A bare number is in °C already."""
    quantity = _quantity(value)
    if not quantity:
        return value
    number, unit = quantity
    scale = _scale(unit)
    return round((number - scale.freezing) * scale.degree, 10)


def celsius_rise(value: Any) -> Any:
    """A difference of temperatures in °C: 15 for `27 °F`."""
    quantity = _quantity(value)
    if not quantity:
        return value
    number, unit = quantity
    return rescaled(number, _scale(unit).degree, 1)


def per_celsius(value: Any) -> Any:
    """A coefficient of expansion for each °C: 18e-6 for `10e-6 /°F`."""
    quantity = _quantity(value)
    if not quantity:
        return value
    number, unit = quantity
    return rescaled(number, 1, _scale(_FOR_EACH.sub("", unit)).degree)


def _quantity(value: Any) -> tuple[float, str] | None:
    if not isinstance(value, str):
        return None
    return split_unit(value)


def _scale(unit: str) -> _TemperatureScale:
    name = _BEFORE_THE_SCALE.sub("", unit.lower())
    if name not in _SCALES:
        raise ValueError(f"{unit!r} is not a scale of temperature; use °C, °F or K")
    return _SCALES[name]
