"""The keys that describe the line, the wind on the body, and the foundations."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PlainSerializer,
    PositiveFloat,
    ValidationInfo,
    field_validator,
    model_validator,
)

from towerray.codes.loads.cable_table import designated
from towerray.files.fields import TEXT_OR_NUMBER, Entry, Name, written_as
from towerray.files.words import NOTHING, squeezed
from towerray.model.quantities import (
    AREA,
    FORCE,
    LENGTH,
    LINE_LOAD,
    SPEED,
    STRESS,
    VOLTAGE,
    Angle,
    Length,
    PositiveForce,
    bare_number,
    measured,
    split_range,
)
from towerray.model.temperatures import celsius_rise, per_celsius


def _is_not_minute(size: float) -> float:
    if size < 1e-12:
        raise ValueError(f"{size:g} is too small to calculate with; check the exponent")
    return size


Size = Annotated[float, Field(gt=0, le=1e12), AfterValidator(_is_not_minute)]
Span = Annotated[Size, measured(LENGTH)]
Tension = Annotated[Size, measured(FORCE)]
Speed = Annotated[Size, measured(SPEED)]


def _listed(value: Any) -> Any:
    return value.split(", ") if isinstance(value, str) else value


def _ends(value: Any) -> Any:
    """`0-30` and `0 to 30` are [0, 30]."""
    values = _listed(value)
    if isinstance(values, list) and len(values) == 1 and isinstance(values[0], str):
        return split_range(values[0])
    return values


def _none_is_zero(value: Any) -> Any:
    return "0" if isinstance(value, str) and squeezed(value) in NOTHING else value


def _in_celsius(convert: Callable[[Any], Any]) -> BeforeValidator:
    return BeforeValidator(convert, json_schema_input_type=float | str)


_ONE_OR_TWO = written_as(TEXT_OR_NUMBER, {"type": "array", "items": TEXT_OR_NUMBER, "maxItems": 2})


def _one_or_two(item: Any, listed: Callable[[Any], Any]) -> Any:
    """A list of one or two, of which a file may leave out the brackets."""
    return Annotated[
        list[item],
        Field(min_length=1, max_length=2),
        BeforeValidator(lambda value: [value] if isinstance(value, int | float) else listed(value)),
        PlainSerializer(lambda values: values if len(values) > 1 else values[0]),
        _ONE_OR_TWO,
    ]


if TYPE_CHECKING:
    RulingSpans = list[float]
    WindSpans = list[float]
    WeightSpans = list[float]
    Deviations = list[float]
    TypedFigure = float
else:
    RulingSpans = _one_or_two(Span, _listed)
    WindSpans = _one_or_two(Span, _ends)
    WeightSpans = _one_or_two(Length, _ends)
    Deviations = _one_or_two(
        Annotated[Angle, Field(ge=0, lt=180), BeforeValidator(_none_is_zero)], _ends
    )
    # A text has a unit, and `with_figures_read` makes it a number.
    TypedFigure = Annotated[float | str, Field(union_mode="left_to_right")]

Overridden = Literal["sag", "tension", "clearance", "phase_spacing", "ground_clearance"]
Share = Annotated[float, Field(ge=0.01, le=1)]
Reach = Annotated[float, Field(ge=0, le=1e12), measured(LENGTH)]
Terrain = Literal["A", "B", "C", "D"]

STEEPEST_ENTRY = 60.0  # degrees, of the span of a terminal support
MOST_OBLIQUE = 90  # one for each degree
CABLES = ("conductor", "earth_wire")
_KEYS_OF_ONE_CODE = {
    "itc-lat07": ("zone", "wind_kmh", "reinforced", "tested"),
    "iec60826": ("terrain",),
    "nesc": ("district",),
}


class Tensions(Entry):
    """The horizontal tension of one sub-conductor, in the states in which it is known."""

    wind: Tension | None = None
    ice: Tension | None = Field(None, description="For zones B and C")
    ice_wind: Tension | None = Field(None, description="For zones B and C in the special category")
    everyday: Tension | None = None
    stringing: Tension | None = Field(None, description="At the coldest temperature for work")
    district: Tension | None = Field(None, description="Under rule 250B of the NESC")


class TensionLimits(Entry):
    """The greatest tension in each state, as a share of the cable's strength."""

    wind: Share | None = None
    ice: Share | None = None
    ice_wind: Share | None = None
    wind_ice: Share | None = None
    cold: Share | None = None
    everyday: Share | None = None
    district: Share | None = None


def _short_name(designation: str) -> str:
    return designated(designation).name


def _bundle_in_name(cable: Any) -> int | None:
    name = cable.get("name") if isinstance(cable, dict) else cable
    try:
        return designated(name).bundle if isinstance(name, str) else None
    except ValueError:  # which is reported for the name
        return None


class CableEntry(Entry):
    name: Annotated[Name, AfterValidator(_short_name)] | None = Field(
        None, description="A built-in cable, which gives the figures that are left out"
    )
    diameter: Span | None = None
    weight: Annotated[Size, measured(LINE_LOAD)] | None = Field(
        None, description="force/length, bare, of one sub-conductor"
    )
    area: Annotated[Size, measured(AREA)] | None = None
    E: Annotated[float, Field(ge=1e-6, le=1e15), measured(STRESS)] | None = None
    expansion: Annotated[float, Field(ge=1e-7, le=1e-4), _in_celsius(per_celsius)] | None = Field(
        None, description="For each °C"
    )
    strength: Tension | None = Field(None, description="The rated breaking load")
    tension: Tensions | None = None
    limits: TensionLimits | None = None
    creep: Annotated[float, Field(ge=0, le=100), _in_celsius(celsius_rise)] | None = Field(
        None, description="°C, added for the greatest sag"
    )
    sag: Span | None = Field(None, description="The conductor's greatest, if it is known")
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
        if not isinstance(cable, dict) or not (bundle := _bundle_in_name(cable)):
            return cable
        if cable.get("bundle") is not None and bare_number(cable["bundle"]) != bundle:
            raise ValueError(
                f"its name states a bundle of {bundle}, and `bundle` another; keep one"
            )
        return cable | {"bundle": bundle}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        needed = ["diameter", "weight"]
        has_tension = any(tension for _, tension in self.tension or ())
        if self.area or self.E or self.expansion or not has_tension:
            needed += ["area", "E", "expansion"]
        if self.limits or not has_tension:
            needed.append("strength")
        if not self.name and (missing := [key for key in needed if not getattr(self, key)]):
            keys = ", ".join(f"`{key}`" for key in missing)
            by_hand = "" if has_tension else ", or give the `tension` by hand"
            raise ValueError(f"{keys} missing; add this, or `name` a built-in cable{by_hand}")
        return self


Cable = Annotated[
    CableEntry,
    BeforeValidator(
        lambda value: {"name": value} if isinstance(value, str) else value,
        json_schema_input_type=CableEntry | str,
    ),
]


class SwingEntry(Entry):
    """The least distance from a live part to the steel's surface, at one swing of its string."""

    swing: Angle = Field(0, ge=0, le=90, description="Degrees, to either side")
    distance: Span


class LineEntry(Entry):
    """A line, from which the hypotheses of a load code are generated. It runs along y."""

    code: Literal["itc-lat07", "iec60826", "nesc"] | None = Field(None, description="itc-lat07")
    voltage_kv: Annotated[PositiveFloat, measured(VOLTAGE, bare="kV")] = Field(
        description="Nominal"
    )
    circuits: int | None = Field(None, ge=1, le=6, description="Of three phases each")
    special: bool | None = Field(None, description="Special category; by default from 220 kV")
    support: Literal["suspension", "strain", "anchor", "terminal"]
    zone: Literal["A", "B", "C"] | None = Field(None, description="Needed by itc-lat07")
    wind_kmh: Annotated[float, measured(SPEED, bare="km/h")] | None = Field(
        None, ge=120, le=1000, description="120, or 140 if special"
    )
    wind_speed: Speed | None = Field(
        None, description="length/s at 10 m: the 10-minute mean, or for nesc the 3-second gust"
    )
    terrain: Terrain | None = Field(None, description="For iec60826; B")
    district: Literal["heavy", "medium", "light"] | None = Field(None, description="For nesc")
    ice: Annotated[Reach, BeforeValidator(_none_is_zero)] | None = Field(
        None, description="Radial thickness, for iec60826 and nesc"
    )
    oblique: list[Annotated[Angle, Field(gt=0, le=90)]] | None = Field(
        None,
        max_length=MOST_OBLIQUE,
        description="Further wind directions, in degrees from x; each in every quadrant",
    )
    deviation: Deviations = Field(
        [0.0], description="Degrees, or [least, greatest]; the line turns towards +x"
    )
    spans: Annotated[list[Span], Field(min_length=1, max_length=2), _ONE_OR_TWO] = Field(
        description="Towards -y, then +y; one number serves for both"
    )
    ruling_span: RulingSpans | None = Field(
        None, description="One, or one for each side of a strain tower; by default from `spans`"
    )
    wind_span: WindSpans | None = Field(
        None, description="One, or [least, greatest]; by default half the sum of `spans`"
    )
    heights: list[Length] | None = Field(
        None, description="Of the attachments above those at the far end of each span"
    )
    weight_span: WeightSpans | None = Field(
        None, description="One, or [least, greatest], in place of `heights`; negative lifts"
    )
    back_stays: bool = Field(False, description="Temporary stays take the pull while stringing")
    reinforced: bool = Field(False, description="Reinforced safety, at a crossing")
    tested: bool = Field(False, description="The tower is tested at full scale")
    uplift_weight_factor: float | None = Field(
        None, ge=0, le=2, description="On the self weight in the `.uplift` load cases; 0.9 or 1"
    )
    ground_clearance: Span | None = None
    phase_spacing: Span | None = None
    shielding_angle: Angle | None = Field(None, ge=0, le=85, description="Degrees from vertical")
    clearance: list[SwingEntry] | None = Field(None, min_length=1, max_length=8)
    figures: dict[Name, TypedFigure] | None = Field(None, description="In place of the load code's")
    override: list[Overridden] | None = Field(
        None, description="The keys whose typed figures stand, though the calculated ones differ"
    )
    conductor: Cable
    earth_wire: Cable | None = None

    @property
    def code_name(self) -> str:
        return self.code or "itc-lat07"

    @property
    def cables(self) -> dict[str, CableEntry]:
        return {key: cable for key in CABLES if (cable := getattr(self, key))}

    @property
    def is_special(self) -> bool:
        return self.voltage_kv >= 220 or bool(self.special)

    @property
    def wind_spans(self) -> list[float]:
        return self.wind_span or [sum(self.spans) / 2]

    @property
    def skew(self) -> float:
        """That at the greatest deviation."""
        return self.skew_at(self.deviation[-1])

    def skew_at(self, deviation: float) -> float:
        """The angle in radians between each span and the y axis, at a deviation in degrees."""
        return math.radians(deviation) / len(self.spans)

    def overrides(self, key: Overridden) -> bool:
        return key in (self.override or ())

    @property
    def is_sag_known(self) -> bool:
        return bool(self.conductor.sag or self.conductor.is_elastic)

    @field_validator("spans", mode="before")
    @classmethod
    def _one_span_serves_both_sides(cls, given: Any, info: ValidationInfo) -> Any:
        spans = _listed(given)
        if isinstance(given, str) and len(spans) == 1 and info.data.get("support") != "terminal":
            return spans * 2
        return spans

    @field_validator("earth_wire", mode="before")
    @classmethod
    def _is_not_counted_in_its_name(cls, cable: Any) -> Any:
        if (_bundle_in_name(cable) or 1) > 1:
            raise ValueError(
                "this could be a bundle, or a wire on each peak; name one wire, and give the "
                "number of peaks as `outline.earth_wires`, or a `bundle`"
            )
        return cable

    @model_validator(mode="after")
    def _suits_its_code(self) -> Self:
        code = self.code_name
        for owner, keys in _KEYS_OF_ONE_CODE.items():
            if owner != code and (key := next((k for k in keys if getattr(self, k)), None)):
                raise ValueError(f"`{key}` belongs to `code: {owner}`, not {code}; remove it")
        if code == "itc-lat07" and not self.zone:
            raise ValueError("`zone` is missing; give A, B or C, or choose another `code`")
        if code == "itc-lat07" and self.ice:
            raise ValueError("under itc-lat07 the `zone` gives the ice; remove `ice`")
        if code != "itc-lat07" and not self.wind_speed:
            raise ValueError(f"{code} needs `wind_speed`; add it, such as `wind_speed: 40 m/s`")
        if self.earth_wire and (self.earth_wire.sag or self.earth_wire.string_length):
            raise ValueError("only the conductor has a `sag` and a `string_length`; remove them")
        return self

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.support == "terminal" and len(self.spans) != 1:
            raise ValueError(
                "a terminal support has one span; correct `spans`. A dead end within a line is "
                "`anchor`, and must also pass as `terminal` if it is to hold one side alone"
            )
        if self.support == "terminal" and self.deviation[-1] > STEEPEST_ENTRY:
            raise ValueError(
                f"the span of a terminal support leaves at most {STEEPEST_ENTRY:g}° from square to "
                "its arms; turn the tower, and lower `deviation`"
            )
        if self.support != "terminal" and len(self.spans) != 2:
            raise ValueError(f"a {self.support} support has two `spans`; give both")
        if self.heights is not None and self.weight_span is not None:
            raise ValueError("`heights` and `weight_span` both set the weight span; keep one")
        if self.heights is not None and len(self.heights) != len(self.spans):
            raise ValueError("`heights` does not match `spans`; give one height for each span")
        for key in ("deviation", "wind_span", "weight_span"):
            ends = getattr(self, key)
            if ends and ends[0] > ends[-1]:
                raise ValueError(f"`{key}` is [least, greatest]; swap the two")
        if len(self.ruling_span or ()) > 1 and self.support in ("suspension", "terminal"):
            raise ValueError(f"a {self.support} support has one section; give one `ruling_span`")
        if self.back_stays and self.support == "suspension":
            raise ValueError("no cable ends at a suspension support; remove `back_stays`")
        if self.special is False and self.is_special:
            raise ValueError("from 220 kV every line is of the special category; remove `special`")
        if self.is_special and (self.wind_kmh or 140) < 140:
            raise ValueError("the special category needs `wind_kmh` of at least 140; raise it")
        return self


class WindCase(Entry):
    direction: Angle = Field(ge=-360, le=360, description="Degrees from +x towards +y")
    speed: Speed | None = Field(None, description="In place of the common one")


class BodyWindEntry(Entry):
    """Wind on the lattice itself, by IEC 60826."""

    speed: Speed = Field(description="length/s: the 10-minute mean at 10 m in terrain B")
    terrain: Terrain = "B"
    air_density_factor: float = Field(1, gt=0, le=2, description="1 at 15 °C and sea level")
    hypotheses: dict[Name, WindCase] | None = Field(
        None, description="The hand-written ones that have wind; those of `line` get it unasked"
    )


class FoundationsEntry(Entry):
    """The greatest factored vertical force at any one foot."""

    uplift: PositiveForce | None = None
    compression: PositiveForce | None = None

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not (self.uplift or self.compression):
            raise ValueError("no limit is given; add `uplift`, `compression` or both")
        return self
