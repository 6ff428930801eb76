"""The schema of the `tower:` form."""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    PositiveFloat,
    ValidationInfo,
    field_validator,
    model_validator,
)

from towerray.codes.sections.group_schema import GroupOptions
from towerray.files.faults import shown
from towerray.files.fields import TEXT_OR_NUMBER, Entry, Name, one_or_list, written_as
from towerray.model.quantities import Angle, Length, PositiveLength
from towerray.towers.kinds import GROUP_ROLES, PANEL_TYPES, panel_type
from towerray.towers.patterns import PATTERNS

MOST_PANELS = 60  # or bays, in one module
MOST_EXTENSIONS = 12  # of each kind


def _one_of_each(given: Any) -> Any:
    if isinstance(given, list) and all(isinstance(height, str) for height in given):
        return dict.fromkeys(given, 1)
    if not isinstance(given, dict):
        remedy = "list heights, as in [0, 3, 6], or count them, as in {0: 40, 3: 12}"
        raise ValueError(f"got {shown(given)}; {remedy}")
    return given


# A name outside the library may be that of a pattern in the file.
ModuleType = Annotated[str, written_as({"enum": list(PANEL_TYPES)}, {"type": "string"})]
PatternName = Annotated[str, written_as({"enum": list(PATTERNS)}, {"type": "string"})]
Count = Annotated[int, Field(ge=1, le=MOST_PANELS)]
Pair = Annotated[list[Name], Field(min_length=2, max_length=2)]


def _is_a_level(bend: Any) -> Any:
    if isinstance(bend, str) and bend[:1].isalpha():
        raise ValueError(f"no module has the name {shown(bend)}; give a name, or a level's number")
    return bend


Bend = Annotated[int, BeforeValidator(_is_a_level), written_as({"type": ["integer", "string"]})]

_POSITIVE = {"type": ["number", "string"], "exclusiveMinimum": 0}

Widths = Annotated[
    list[PositiveLength],
    Field(min_length=1, max_length=2),
    BeforeValidator(lambda width: [width] if isinstance(width, str) else width),
    written_as(_POSITIVE, {"type": "array", "items": _POSITIVE, "minItems": 1, "maxItems": 2}),
]
Extensions = Annotated[  # height -> how many the line uses
    dict[Length, PositiveFloat],
    Field(min_length=1, max_length=MOST_EXTENSIONS),
    BeforeValidator(_one_of_each),
    written_as(
        {"type": "array", "items": TEXT_OR_NUMBER},
        {"type": "object", "additionalProperties": {"type": "number", "exclusiveMinimum": 0}},
    ),
]
_GROUP = {"anyOf": [{"enum": list(GROUP_ROLES)}, {"type": "string"}]}
Sections = Annotated[
    dict[Name, Name],
    written_as(
        {"type": "array", "items": TEXT_OR_NUMBER},
        {"type": "object", "additionalProperties": TEXT_OR_NUMBER, "propertyNames": _GROUP},
    ),
]


def level_tag(label: str) -> str:
    """Return how the names of a module's top level and variables end: its number or its name."""
    if re.fullmatch(r"m\d+", label):
        return label[1:]
    return f"_{label.replace('-', '_')}"


class LevelEntry(Entry):
    min_width: Widths | None = Field(None, description="In place of `width_bounds`")
    max_width: Widths | None = None


class BaseEntry(LevelEntry):
    """Level 0, whose four corners are pinned to the ground."""

    width: Widths = Field(description="One number, or [across the line, along the line]")


class WidthBounds(Entry):
    """How far each width may move from its start."""

    min_factor: float = Field(0.3, gt=0, le=1)
    max_factor: float = Field(1.5, ge=1)
    least: PositiveLength | None = Field(None, description="No width shrinks below this: 0.3 m")


class HeightBounds(Entry):
    """How far each module's height may move from its start."""

    min_factor: float = Field(0.7, gt=0, le=1)
    max_factor: float = Field(1.3, ge=1)


class ClearanceEntry(Entry):
    """The least distance from a conductor, which runs along y, to the steel."""

    distance: PositiveLength
    drop: Length = Field(0, ge=0, description="How far the conductor hangs below its node")
    swing: Angle = Field(0, ge=0, le=90, description="Degrees, to either side")
    surface: bool | None = Field(None, description="To the steel's surface; by default in a list")


if TYPE_CHECKING:
    Clearances = ClearanceEntry | list[ClearanceEntry]
else:
    Clearances = one_or_list(ClearanceEntry)


class PatternEntry(Entry):
    """The bracing of one face, between the points A, B, C, D, S, N, W, E, O and its own."""

    points: dict[Name, Annotated[list[Name], Field(min_length=2, max_length=3)]] = Field(
        {}, max_length=MOST_PANELS, description="[u, v], or [point, point, share of the way]"
    )
    diagonal: list[Pair] = Field(min_length=1, max_length=MOST_PANELS)
    redundant: list[Pair] = Field([], max_length=2 * MOST_PANELS)
    mirrored: bool = Field(False, description="Add the mirror image of each bar")
    horizontal: bool = Field(False, description="Along the top of every panel")


class ModuleEntry(LevelEntry):
    type: ModuleType
    name: str | None = Field(None, description="Stands for the module's number in every name")
    height: PositiveLength
    min_height: PositiveLength | None = Field(None, description="In place of `height_bounds`")
    max_height: PositiveLength | None = None
    min_elevation: PositiveLength | None = Field(
        None, description="Of its top, which may then move"
    )
    max_elevation: PositiveLength | None = None
    width: Widths | None = Field(None, description="At the top; by default that of the level below")
    arm: PositiveLength | None = Field(None, description="From the tower's axis to the tip")
    min_arm: PositiveLength | None = Field(None, description="Of the longer arm; both then move")
    max_arm: PositiveLength | None = None
    sides: Literal["both", "right", "left"] | None = Field(None, description="Those with an arm")
    left_arm: PositiveLength | None = Field(None, description="In place of `arm`, at -x")
    right_arm: PositiveLength | None = Field(None, description="In place of `arm`, at +x")
    bays: Count | None = Field(None, description="Of each arm")
    rise: Length | None = Field(None, description="Of an arm's tip, above the module's bottom")
    level_top: bool = Field(False, description="An arm's tip is level with the module's top")
    end_width: PositiveLength | None = Field(None, description="Of a square-ended arm, along y")
    inner_phase: float | None = Field(
        None, ge=0.1, le=0.9, description="A second phase, at this share of the way to each tip"
    )
    knee: PositiveLength | None = Field(None, description="A fork's width along x at mid-height")
    body: PatternName | None = Field(None, description="The face pattern of an arm module")
    side_type: PatternName | None = Field(None, description="The pattern of the faces at ±x")
    parts: Count | None = Field(None, description="Into which redundants cut a panel's leg")
    side_parts: Count | None = Field(None, description="The same, in the faces at ±x")
    panels: Count | None = Field(None, description="How often the pattern repeats")
    panels_per_group: Count | None = Field(None, description="By default enough for 2.5 m")
    staggered: bool = Field(False, description="The zigzags of adjacent faces meet a leg in turn")
    horizontal: bool = Field(False, description="Along each top edge of the module")
    struts: bool = Field(False, description="Horizontals between the module's panels")
    plan: Literal["none", "diagonal", "cross", "diamond"] | None = Field(
        None, description="The plan bracing of the module's top"
    )
    hip: bool | None = Field(None, description="Bracing between the diagonals of adjacent faces")
    pinned: bool = Field(False, description="A free layout keeps this module as it is")
    choose_from: list[ModuleType] | None = Field(
        None, min_length=1, description="The patterns that a free layout may use here"
    )
    sections: Sections = Field({}, description="To start from: by group, or listed in their order")

    @field_validator("sections", mode="before")
    @classmethod
    def _name_the_groups(cls, sections: Any, info: ValidationInfo) -> Any:
        if not isinstance(sections, list):
            return sections
        if "type" not in info.data:
            return {}
        groups = panel_type(info.data["type"]).groups
        if info.data["type"] not in PANEL_TYPES:
            groups = groups[: len(sections)]
        if len(sections) != len(groups):
            remedy = f"give one each for {', '.join(groups)}, or name them: {{leg: L90x8}}"
            raise ValueError(f"{shown(sections)} does not match the module's groups; {remedy}")
        return dict(zip(groups, sections, strict=True))

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str | None) -> str | None:
        if name is not None and not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name):
            remedy = "use up to 40 ASCII letters, digits, - and _, and start with a letter"
            raise ValueError(f"{shown(name)} cannot be part of a variable's name; {remedy}")
        if name and re.fullmatch(r"m0\d*|L\d+|L_.*|peak", name):
            raise ValueError(f"{name!r} is like the names that a tower gives itself; change it")
        return name

    @property
    def arms(self) -> dict[str, float]:
        """The distance from the axis to each tip, or each apex of a twin peak, by its side."""
        lengths = {"right": self.right_arm or self.arm, "left": self.left_arm or self.arm}
        if self.sides in lengths:
            lengths = {self.sides: lengths[self.sides]}
        return {side: length for side, length in lengths.items() if length}

    @property
    def reach(self) -> float:
        """The length of the longer arm, which `min_arm` and `max_arm` bound."""
        return max(self.arms.values(), default=0.0)


class TowerEntry(Entry):
    """A lattice tower as a stack of modules, from the ground up."""

    base: BaseEntry
    legs: int = Field(4, description="Only 4 is supported")
    width_bounds: WidthBounds = WidthBounds.model_validate({})
    height_bounds: HeightBounds | None = Field(None, description="Makes the heights variables")
    plan: Literal["rectangular", "square"] = "rectangular"
    bends: list[Bend] | None = Field(None, description="The levels where legs may bend; else all")
    never_widen: bool = Field(False, description="No level is wider than the one below")
    clearance: Clearances | None = None
    bolted_crossings: bool = Field(True, description="Of the diagonals in `x` bracing")
    groups: dict[Name, GroupOptions] = Field({}, description="By name, or a pattern such as *.leg")
    patterns: dict[Name, PatternEntry] = Field({}, description="Face patterns of your own")
    layout: Literal["fixed", "free"] = Field("fixed", description="Whether the search restacks it")
    start: dict[Name, Length] = Field({}, description="Start values, in place of the modules' own")
    body_extensions: Extensions | None = Field(None, description="Heights added to the body")
    leg_extensions: Extensions | None = Field(None, description="Heights added to one leg")
    modules: list[ModuleEntry] = Field(min_length=1)

    @property
    def is_family(self) -> bool:
        """Whether it has extensions, and so stands for several towers."""
        return bool(self.body_extensions or self.leg_extensions)

    @property
    def body_cut(self) -> float:
        """How much the shortest body takes from the lowest module; 0 if none is negative."""
        return max(0.0, -min(self.body_extensions or [0.0]))

    @property
    def shortest_extension(self) -> float:
        """What the shortest legs, under a body that is cut, add to the lowest module."""
        return min(self.leg_extensions or [0.0]) - self.body_cut

    @field_validator("legs")
    @classmethod
    def _has_four_legs(cls, legs: int) -> int:
        if legs != 4:
            raise ValueError(
                f"a tower of {legs} legs is not supported, and nor are tubes: modules make "
                "four-legged towers of angles; remove this key, or give the nodes under `truss`"
            )
        return legs

    @model_validator(mode="before")
    @classmethod
    def _number_the_bends(cls, tower: Any) -> Any:
        """A module's name in `bends` stands for the level at its top."""
        bends, modules = (isinstance(tower, dict) and tower.get(k) for k in ("bends", "modules"))
        if not isinstance(bends, list) or not isinstance(modules, list):
            return tower
        levels: dict[str, int] = {}
        for level, module in enumerate(modules, 1):
            if isinstance(module, dict) and isinstance(module.get("name"), str):
                levels.setdefault(module["name"], level)
        return tower | {"bends": [levels.get(str(bend), bend) for bend in bends]}

    def as_written(self) -> dict[str, Any]:
        """Return the entry as plain JSON, with only the keys that were given."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)

    def label(self, number: int) -> str:
        """Return how the names of a module's groups and nodes begin. Modules count from 1."""
        return self.modules[number - 1].name or f"m{number}"

    def tag(self, level: int) -> str:
        """Return how the names of a level's nodes and variables end."""
        if level == 0:
            return "0"
        return level_tag(self.label(level))
