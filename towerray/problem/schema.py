"""The schema of a problem file. What one key needs of another is checked on compilation."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, WithJsonSchema, model_validator

from towerray.model import ROLES
from towerray.problem.faults import shown
from towerray.problem.fields import FORMAT, TEXT_OR_NUMBER, Directions, Entry, Name, written_as
from towerray.problem.tower_form import TowerEntry
from towerray.rules import RULE_SETS
from towerray.rules.base import RuleSet
from towerray.units import KILOGRAMS, METRES, NEWTONS

GRADES = {f"S{strength}": strength * 1e6 for strength in (235, 275, 355, 420, 450, 460)}
BUILT_IN_CATALOGS = ("angles-european", "angles-aisc")

if TYPE_CHECKING:
    LengthUnit = str
    ForceUnit = str
    MassUnit = str
    Grade = str
    Role = str
    AnyRuleSet = RuleSet
else:
    LengthUnit, ForceUnit, MassUnit = Literal[*METRES], Literal[*NEWTONS], Literal[*KILOGRAMS]
    Grade, Role = Literal[*GRADES], Literal[*ROLES]
    AnyRuleSet = Annotated[reduce(or_, RULE_SETS.values()), Field(discriminator="code")]

Coordinate = Annotated[str, WithJsonSchema(TEXT_OR_NUMBER)]


class UnitsEntry(Entry):
    """The units of every bare number, in and out. Stress is force/length²."""

    length: LengthUnit
    force: ForceUnit
    mass: MassUnit


class MaterialEntry(Entry):
    """A steel grade, or a modulus and a density."""

    grade: Grade | None = None
    E: PositiveFloat | None = Field(None, description="Young's modulus, force/length²")
    density: PositiveFloat | None = Field(None, description="mass/length³")

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        if [self.E, self.density].count(None) != (2 if self.grade else 0):
            raise ValueError("give either `grade` alone, or both `E` and `density`")
        return self


class SectionEntry(Entry):
    """A tabulated section, in the file's length unit."""

    area: PositiveFloat
    radius: PositiveFloat = Field(description="The least radius of gyration")
    width: PositiveFloat | None = None
    thickness: PositiveFloat | None = None

    @model_validator(mode="after")
    def _is_an_angle(self) -> Self:
        if (self.width is None) != (self.thickness is None):
            raise ValueError("give both the width and the thickness, or neither")
        if self.width and self.thickness and self.thickness >= self.width:
            raise ValueError("the thickness is not less than the width; are they swapped?")
        return self


class CatalogEntry(Entry):
    """The sections on offer, from exactly one source."""

    file: Name | None = Field(None, description="A built-in name, or a CSV file beside the problem")
    angles: list[str] | None = Field(None, min_length=1, description="Such as L60x5, in mm")
    areas: list[PositiveFloat] | None = Field(None, min_length=1)
    radii: list[PositiveFloat] | None = Field(None, description="One for each area")
    sections: dict[Name, SectionEntry] | None = Field(None, min_length=1)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(map(bool, (self.file, self.angles, self.areas, self.sections))) != 1:
            raise ValueError("give exactly one of `file`, `angles`, `areas` and `sections`")
        if self.radii is not None and not self.areas:
            raise ValueError("`radii` goes with `areas` only; remove it")
        if self.radii is not None and self.areas and len(self.radii) != len(self.areas):
            counts = f"{len(self.radii)} radii for {len(self.areas)} areas"
            raise ValueError(f"{counts}; give one radius for each area")
        return self


class VariableEntry(Entry):
    start: float
    min: float
    max: float


class GroupEntry(Entry):
    """Members that share one section."""

    role: Role | None = None
    section: Name | None = Field(None, description="The section to start from")
    members: list[Annotated[list[Name], Field(min_length=2, max_length=2)]] = Field(min_length=1)


class TrussEntry(Entry):
    """A structure given node by node."""

    variables: dict[Name, VariableEntry] = {}
    nodes: dict[Name, Annotated[list[Coordinate], Field(min_length=2, max_length=3)]] = Field(
        min_length=2, description="Numbers, or linear expressions of the variables"
    )
    supports: dict[Name, Directions] = Field(min_length=1)
    groups: dict[Name, GroupEntry] = Field(min_length=1)


def _all_is_none(nodes: Any) -> Any:
    if nodes != "all" and not (nodes and isinstance(nodes, list)):
        raise ValueError(f"{shown(nodes)} names no nodes; write `all`, or a list such as [1, 2]")
    return None if nodes == "all" else nodes


class DisplacementLimit(Entry):
    """A limit on each listed component of the unfactored displacements."""

    nodes: Annotated[
        list[Name] | None,
        BeforeValidator(_all_is_none),
        written_as({"const": "all"}, {"type": "array", "items": TEXT_OR_NUMBER}),
    ]
    directions: Directions
    max: PositiveFloat


def _text_stands_for(key: str, model: Any) -> BeforeValidator:
    return BeforeValidator(
        lambda value: {key: value} if isinstance(value, str) else value,
        json_schema_input_type=model | str,
    )


class ProblemFile(Entry):
    """A towerray problem: a `truss` or a `tower`, with its loads, sections and rules."""

    format: int = Field(FORMAT, ge=1, le=FORMAT)
    name: Name | None = None
    units: UnitsEntry
    material: MaterialEntry
    self_weight: bool = False
    rules: Annotated[AnyRuleSet, _text_stands_for("code", AnyRuleSet)]
    catalog: Annotated[CatalogEntry, _text_stands_for("file", CatalogEntry)]
    safety_factors: dict[Name, PositiveFloat] = {}
    hypotheses: dict[Name, dict[Name, list[float]]] = Field(
        min_length=1, description="name -> node -> force vector"
    )
    displacement_limits: list[DisplacementLimit] = []
    truss: TrussEntry | None = None
    tower: TowerEntry | None = None


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a problem file, for editors and other programs."""
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **ProblemFile.model_json_schema(),
        "oneOf": [{"required": ["truss"]}, {"required": ["tower"]}],
    }
