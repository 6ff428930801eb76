"""The schema of the `tower:` form."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from towerray.common.quantities import Angle, Length, PositiveLength
from towerray.reading.faults import shown
from towerray.reading.fields import TEXT_OR_NUMBER, Entry, Name, written_as
from towerray.sections.group_schema import GroupOptions
from towerray.towers import PANEL_TYPES

if TYPE_CHECKING:
    ModuleName = str
else:
    ModuleName = Literal[*PANEL_TYPES]

_POSITIVE = {"type": ["number", "string"], "exclusiveMinimum": 0}

Widths = Annotated[
    list[PositiveLength],
    Field(min_length=1, max_length=2),
    BeforeValidator(lambda width: [width] if isinstance(width, str) else width),
    written_as(_POSITIVE, {"type": "array", "items": _POSITIVE, "minItems": 1, "maxItems": 2}),
]
Sections = Annotated[
    dict[Name, Name],
    written_as(
        {"type": "array", "items": TEXT_OR_NUMBER},
        {"type": "object", "additionalProperties": TEXT_OR_NUMBER},
    ),
]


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


class ModuleEntry(LevelEntry):
    type: ModuleName
    height: PositiveLength
    min_height: PositiveLength | None = Field(None, description="In place of `height_bounds`")
    max_height: PositiveLength | None = None
    width: Widths | None = Field(None, description="At the top; by default that of the level below")
    arm: PositiveLength | None = Field(None, description="From the tower's axis to the tip")
    sides: Literal["both", "right", "left"] | None = Field(None, description="Those with an arm")
    horizontal: bool = Field(False, description="Along each top edge of an `x` or `braced-x`")
    sections: Sections = Field({}, description="To start from: by group, or listed in their order")

    @field_validator("sections", mode="before")
    @classmethod
    def _name_the_groups(cls, sections: Any, info: ValidationInfo) -> Any:
        if not isinstance(sections, list):
            return sections
        if "type" not in info.data:
            return {}
        groups = PANEL_TYPES[info.data["type"]].groups
        if len(sections) != len(groups):
            remedy = f"give one each for {', '.join(groups)}, or name them: {{leg: L90x8}}"
            raise ValueError(f"{shown(sections)} does not match the module's groups; {remedy}")
        return dict(zip(groups, sections, strict=True))


class TowerEntry(Entry):
    """A lattice tower as a stack of modules, from the ground up."""

    base: BaseEntry
    width_bounds: WidthBounds = WidthBounds.model_validate({})
    height_bounds: HeightBounds | None = Field(None, description="Makes the heights variables")
    plan: Literal["rectangular", "square"] = "rectangular"
    bends: list[int] | None = Field(None, description="The levels where legs may bend; else all")
    never_widen: bool = Field(False, description="No level is wider than the one below")
    clearance: ClearanceEntry | None = None
    bolted_crossings: bool = Field(True, description="Of the diagonals in `x` bracing")
    groups: dict[Name, GroupOptions] = Field({}, description="By name, or a pattern such as *.leg")
    modules: list[ModuleEntry] = Field(min_length=1)
