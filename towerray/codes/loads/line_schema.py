"""The keys of `line` that every load code reads. Each code adds its own in a subclass."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from inspect import get_annotations
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PositiveFloat,
    SkipValidation,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)
from pydantic.fields import FieldInfo

from towerray.codes.loads.cable_schema import (
    CableEntry,
    Distance,
    Reach,
    Share,
    Speed,
    Tension,
    bundle_in_name,
    or_its_name,
)
from towerray.files.fields import TEXT_OR_NUMBER, Entry, Name, written_as
from towerray.files.words import NOTHING, squeezed
from towerray.model.quantities import VOLTAGE, Angle, Length, measured, split_range


def _listed(value: Any) -> Any:
    if isinstance(value, str):
        return value.split(", ")
    if isinstance(value, int | float):
        return [value]
    return value


def _ends(value: Any) -> Any:
    """Read `0-30` and `0 to 30` as [0, 30]."""
    values = _listed(value)
    if isinstance(values, list) and len(values) == 1 and isinstance(values[0], str):
        return split_range(values[0])
    return values


def _none_is_zero(value: Any) -> Any:
    if isinstance(value, str) and squeezed(value) in NOTHING:
        return "0"
    return value


def _without_brackets(values: list[float]) -> list[float] | float:
    if len(values) == 1:
        return values[0]
    return values


_ONE_OR_TWO = written_as(TEXT_OR_NUMBER, {"type": "array", "items": TEXT_OR_NUMBER, "maxItems": 2})


def _one_or_two(item: Any, listed: Callable[[Any], Any]) -> Any:
    """A list of one or two, of which a file may leave out the brackets."""
    return Annotated[
        list[item],
        Field(min_length=1, max_length=2),
        BeforeValidator(listed),
        PlainSerializer(_without_brackets, return_type=Any),
        _ONE_OR_TWO,
    ]


if TYPE_CHECKING:
    RulingSpans = list[float]
    WindSpans = list[float]
    WeightSpans = list[float]
    Deviations = list[float]
    TypedFigure = float
else:
    RulingSpans = _one_or_two(Distance, _listed)
    WindSpans = _one_or_two(Distance, _ends)
    WeightSpans = _one_or_two(Length, _ends)
    Deviations = _one_or_two(
        Annotated[Angle, Field(ge=0, lt=180), BeforeValidator(_none_is_zero)], _ends
    )
    # A text has a unit, and `with_figures_read` makes it a number.
    TypedFigure = Annotated[float | str, Field(union_mode="left_to_right")]

Overridden = Literal["sag", "tension", "clearance", "phase_spacing", "ground_clearance"]
NamedCable = Annotated[CableEntry, or_its_name(CableEntry)]

STEEPEST_ENTRY = 60.0  # degrees, of the span of a terminal support
MOST_OBLIQUE = 90  # one for each degree
CABLES = ("conductor", "earth_wire")


class SwingEntry(Entry):
    """The least distance from a live part to the steel's surface, at one swing of its string."""

    swing: Angle = Field(0, ge=0, le=90, description="Degrees, to either side")
    distance: Distance


class LineEntry(Entry):
    """A line, from which the load cases of a load code are generated. It runs along y."""

    # A problem needs the validator of one code at most.
    # The states in which a file may give a cable's `tension`, and its `limits`
    tension_states: ClassVar[tuple[str, ...]] = ("wind", "ice", "ice_wind", "everyday", "stringing")
    limit_states: ClassVar[tuple[str, ...]] = ("wind", "ice", "ice_wind", "everyday")

    code: str | None = None
    voltage_kv: Annotated[PositiveFloat, measured(VOLTAGE, bare="kV")] = Field(
        description="Nominal"
    )
    circuits: int | None = Field(None, ge=1, le=6, description="Of three phases each")
    special: bool | None = Field(None, description="Special category; by default from 220 kV")
    support: Literal["suspension", "strain", "anchor", "terminal"]
    wind_speed: Speed | None = Field(
        None, description="length/s at 10 m: the 10-minute mean or the gust, as the code has it"
    )
    ice: Annotated[Reach, BeforeValidator(_none_is_zero)] | None = Field(
        None, description="Radial thickness"
    )
    oblique: list[Annotated[Angle, Field(gt=0, le=90)]] | None = Field(
        None,
        max_length=MOST_OBLIQUE,
        description="Further wind directions, in degrees from x; each in every quadrant",
    )
    deviation: Deviations = Field(
        [0.0], description="Degrees, or [least, greatest]; the line turns towards +x"
    )
    spans: Annotated[list[Distance], Field(min_length=1, max_length=2), _ONE_OR_TWO] = Field(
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
    uplift_weight_factor: float | None = Field(
        None, ge=0, le=2, description="On the self weight in the `.uplift` load cases; 0.9 or 1"
    )
    ground_clearance: Distance | None = None
    phase_spacing: Distance | None = None
    shielding_angle: Angle | None = Field(None, ge=0, le=85, description="Degrees from vertical")
    clearance: list[SwingEntry] | None = Field(None, min_length=1, max_length=8)
    figures: dict[Name, TypedFigure] | None = Field(None, description="In place of the load code's")
    override: list[Overridden] | None = Field(
        None, description="The keys whose typed figures stand, though the calculated ones differ"
    )
    conductor: NamedCable
    earth_wire: NamedCable | None = None

    @property
    def cables(self) -> dict[str, CableEntry]:
        """The conductor and any earth wire, by their keys."""
        return {key: getattr(self, key) for key in CABLES if getattr(self, key)}

    @property
    def is_special(self) -> bool:
        """Whether the line is of the special category, which widens the gap between phases."""
        return self.voltage_kv >= 220 or bool(self.special)

    @property
    def wind_spans(self) -> list[float]:
        """The one wind span, or the least and the greatest, in the file's unit."""
        return self.wind_span or [sum(self.spans) / 2]

    @property
    def skew(self) -> float:
        """The angle in radians between each span and the y axis, at the greatest deviation."""
        return self.skew_at(self.deviation[-1])

    def skew_at(self, deviation: float) -> float:
        """The angle in radians between each span and the y axis, at a deviation in degrees."""
        return math.radians(deviation) / len(self.spans)

    def overrides(self, key: Overridden) -> bool:
        """Whether the file's figure for a key stands, though the calculated one differs."""
        return key in (self.override or ())

    @property
    def is_sag_known(self) -> bool:
        """Whether the conductor's greatest sag is given, or can be calculated."""
        return bool(self.conductor.sag or self.conductor.is_elastic)

    @field_validator("spans", mode="before")
    @classmethod
    def _one_span_serves_both_sides(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, str):
            return given
        spans = _listed(given)
        if len(spans) == 1 and info.data.get("support") != "terminal":
            return spans * 2
        return spans

    @field_validator("earth_wire", mode="before")
    @classmethod
    def _is_not_counted_in_its_name(cls, cable: Any) -> Any:
        if (bundle_in_name(cable) or 1) > 1:
            raise ValueError(
                "this could be a bundle, or a wire on each peak; name one wire, and give the "
                "number of peaks as `outline.earth_wires`, or a `bundle`"
            )
        return cable

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.earth_wire and (self.earth_wire.sag or self.earth_wire.string_length):
            raise ValueError("only the conductor has a `sag` and a `string_length`; remove them")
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
        return self


def line_of_any_code(lines: Mapping[str, type[LineEntry]], default: str) -> type[LineEntry]:
    """Return one model with the keys and the states of all `lines`, which are by their code's name.

    It gives the JSON Schema, and so the spellings that the reader accepts and suggests.
    """
    meanings: dict[str, dict[str, FieldInfo]] = {}
    for code, line in lines.items():
        for key in _own_keys(line):
            meanings.setdefault(key, {})[code] = line.model_fields[key]
    fields = {key: _field_of_any_code(key, by_code) for key, by_code in meanings.items()}
    cable = _cable_of_any_code(list(lines.values()))
    named_cable: Any = Annotated[cable, or_its_name(cable)]
    fields["code"] = (Literal[*lines] | None, Field(None, description=f"By default {default}"))
    fields["conductor"] = (named_cable, ...)
    fields["earth_wire"] = (named_cable | None, None)
    model = create_model("LineEntry", __base__=LineEntry, __doc__=LineEntry.__doc__, **fields)
    model.model_rebuild()
    return model


def _own_keys(line: type[LineEntry]) -> list[str]:
    """Return the keys that a code adds to the common ones, or gives another meaning."""
    subclasses = line.__mro__[: line.__mro__.index(LineEntry)]
    declared = {key for subclass in subclasses for key in get_annotations(subclass)}
    return [key for key in line.model_fields if key in declared]


def _field_of_any_code(key: str, by_code: Mapping[str, FieldInfo]) -> Any:
    """Return an optional field for a key, which may have another meaning under each code."""
    texts = [f"Under {code}: {field.description or key}" for code, field in by_code.items()]
    fields = list(by_code.values())
    if key in LineEntry.model_fields:
        fields.append(LineEntry.model_fields[key])
    types = reduce(or_, [field.rebuild_annotation() for field in fields])
    if len(fields) == 1 and not fields[0].is_required():
        return types, Field(fields[0].get_default(), description=texts[0])
    # Only the line's own code can judge the value.
    field = Field(None, description=". ".join(texts), json_schema_extra=_null_first)
    return Annotated[types | None, SkipValidation], field


def _null_first(schema: dict[str, Any]) -> None:
    """A message lists the choices of a key's first alternative, which may be another code's."""
    schema["anyOf"].sort(key=lambda alternative: alternative.get("type") != "null")


def _cable_of_any_code(lines: list[type[LineEntry]]) -> type[CableEntry]:
    tensions = _by_state(
        "Tensions",
        "The horizontal tension of one sub-conductor, in the states in which it is known.",
        [state for line in lines for state in line.tension_states],
        Tension,
    )
    limits = _by_state(
        "TensionLimits",
        "The greatest tension in each state, as a share of the cable's strength.",
        [state for line in lines for state in line.limit_states],
        Share,
    )
    return create_model(
        "CableEntry",
        __base__=CableEntry,
        __doc__=CableEntry.__doc__,
        tension=(tensions | None, None),
        limits=(limits | None, None),
    )


def _by_state(name: str, description: str, states: Iterable[str], value: Any) -> Any:
    fields: dict[str, Any] = dict.fromkeys(states, (value | None, None))
    return create_model(name, __base__=Entry, __doc__=description, **fields)
