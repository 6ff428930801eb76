"""Temperatures written with their scale. A bare number is in °C."""

import re
from typing import Any, NamedTuple

from towerray.model.quantities import rescaled, split_unit


class _Scale(NamedTuple):
    degree: float  # in kelvins
    freezing: float


_SCALES = {
    **dict.fromkeys(("c", "celsius", "centigrade"), _Scale(1, 0)),
    **dict.fromkeys(("f", "fahrenheit"), _Scale(5 / 9, 32)),
    **dict.fromkeys(("k", "kelvin"), _Scale(1, 273.15)),
}
_BEFORE_THE_SCALE = re.compile(r"^(?:°|o|deg(?:rees?|\.)?)? *")
_FOR_EACH = re.compile(r"^(?:/|per ) *")


def celsius(value: Any) -> Any:
    """A temperature in °C: 100 for `212 °F`."""
    if not (quantity := _quantity(value)):
        return value
    scale = _scale(quantity[1])
    return round((quantity[0] - scale.freezing) * scale.degree, 10)


def celsius_rise(value: Any) -> Any:
    """A difference of temperatures in °C: 15 for `27 °F`."""
    if not (quantity := _quantity(value)):
        return value
    return rescaled(quantity[0], _scale(quantity[1]).degree, 1)


def per_celsius(value: Any) -> Any:
    """A coefficient of expansion for each °C: 18e-6 for `10e-6 /°F`."""
    if not (quantity := _quantity(value)):
        return value
    return rescaled(quantity[0], 1, _scale(_FOR_EACH.sub("", quantity[1])).degree)


def _quantity(value: Any) -> tuple[float, str] | None:
    return split_unit(value) if isinstance(value, str) else None


def _scale(unit: str) -> _Scale:
    name = _BEFORE_THE_SCALE.sub("", unit.lower())
    if name not in _SCALES:
        raise ValueError(f"{unit!r} is not a scale of temperature; use °C, °F or K")
    return _SCALES[name]
