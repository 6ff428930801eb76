"""The keys that describe a conductor or an earth wire."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    model_validator,
)

from towerray.codes.loads.cable_table import designated
from towerray.files.fields import Entry, Name
from towerray.model.quantities import (
    AREA,
    FORCE,
    LENGTH,
    LINE_LOAD,
    SPEED,
    STRESS,
    bare_number,
    celsius_rise,
    measured,
    per_celsius,
)


def _is_not_minute(size: float) -> float:
    if size < 1e-12:
        raise ValueError(f"{size:g} is too small to calculate with; check the exponent")
    return size


Size = Annotated[float, Field(gt=0, le=1e12), AfterValidator(_is_not_minute)]
Distance = Annotated[Size, measured(LENGTH)]
Tension = Annotated[Size, measured(FORCE)]
Speed = Annotated[Size, measured(SPEED)]
Share = Annotated[float, Field(ge=0.01, le=1)]
Reach = Annotated[float, Field(ge=0, le=1e12), measured(LENGTH)]


def _without_blanks(states: dict[str, float | None]) -> dict[str, float]:
    return {name: value for name, value in states.items() if value is not None}


if TYPE_CHECKING:
    TensionsByState = dict[str, float]
    SharesByState = dict[str, float]
else:
    TensionsByState = Annotated[dict[str, Tension | None], AfterValidator(_without_blanks)]
    SharesByState = Annotated[dict[str, Share | None], AfterValidator(_without_blanks)]


def _in_celsius(convert: Callable[[Any], Any]) -> BeforeValidator:
    return BeforeValidator(convert, json_schema_input_type=float | str)


def _short_name(designation: str) -> str:
    return designated(designation).name


def bundle_in_name(cable: Any) -> int | None:
    """Return the number of sub-conductors that a cable's name states, as in `twin Zebra`."""
    name = cable
    if isinstance(cable, dict):
        name = cable.get("name")
    if not isinstance(name, str):
        return None
    try:
        return designated(name).bundle
    except ValueError:  # which is reported for the name
        return None


class CableEntry(Entry):
    """A built-in cable, or one with figures of its own. The load code names its states."""

    name: Annotated[Name, AfterValidator(_short_name)] | None = Field(
        None, description="A built-in cable, which gives the figures that are left out"
    )
    diameter: Distance | None = None
    weight: Annotated[Size, measured(LINE_LOAD)] | None = Field(
        None, description="force/length, bare, of one sub-conductor"
    )
    area: Annotated[Size, measured(AREA)] | None = None
    E: Annotated[float, Field(ge=1e-6, le=1e15), measured(STRESS)] | None = None
    expansion: Annotated[float, Field(ge=1e-7, le=1e-4), _in_celsius(per_celsius)] | None = Field(
        None, description="For each °C"
    )
    strength: Tension | None = Field(None, description="The rated breaking load")
    tension: TensionsByState | None = None
    limits: SharesByState | None = None
    creep: Annotated[float, Field(ge=0, le=100), _in_celsius(celsius_rise)] | None = Field(
        None, description="°C, added for the greatest sag"
    )
    sag: Distance | None = Field(None, description="The conductor's greatest, if it is known")
    bundle: int = Field(1, ge=1, le=12)
    string_length: Reach | None = Field(
        None, description="Of a suspension string, or a jumper's drop"
    )
    string_weight: Annotated[NonNegativeFloat, measured(FORCE)] | None = Field(
        None, description="Insulators and fittings, at each node"
    )
    string_area: Annotated[NonNegativeFloat, measured(AREA)] | None = Field(
        None, description="That they show to the wind, at each node"
    )
    at: list[Name] | None = Field(
        None, min_length=1, description="Nodes; in a tower by default every arm tip, or every apex"
    )

    @property
    def is_elastic(self) -> bool:
        """Whether enough is known of it for a change of state."""
        return bool(self.name or self.area and self.E and self.expansion)

    @model_validator(mode="before")
    @classmethod
    def _takes_the_bundle_of_its_name(cls, cable: Any) -> Any:
        bundle = bundle_in_name(cable)
        if not bundle or not isinstance(cable, dict):
            return cable
        if cable.get("bundle") is not None and bare_number(cable["bundle"]) != bundle:
            raise ValueError(
                f"its name states a bundle of {bundle}, and `bundle` another; keep one"
            )
        return cable | {"bundle": bundle}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        needed = ["diameter", "weight"]
        has_tension = any(dict(self.tension or {}).values())
        if self.area or self.E or self.expansion or not has_tension:
            needed += ["area", "E", "expansion"]
        if self.limits is not None or not has_tension:
            needed.append("strength")
        missing = [f"`{key}`" for key in needed if not getattr(self, key)]
        if self.name or not missing:
            return self
        remedy = "add this, or `name` a built-in cable"
        if not has_tension:
            remedy += ", or give the `tension` by hand"
        raise ValueError(f"{', '.join(missing)} missing; {remedy}")


def _as_mapping(given: Any) -> Any:
    if isinstance(given, str):
        return {"name": given}
    return given


def or_its_name(cable: type[CableEntry]) -> BeforeValidator:
    """Let a file write only a cable's name, in place of its keys."""
    return BeforeValidator(_as_mapping, json_schema_input_type=cable | str)
