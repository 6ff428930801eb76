"""The schema of a problem file. What one key needs of another is checked on compilation."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PositiveFloat,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from towerray.codes.loads.body_wind import BodyWindEntry
from towerray.codes.loads.registry import Line
from towerray.codes.members import rule_sets
from towerray.codes.sections.catalog_schema import CatalogEntry
from towerray.codes.sections.group_schema import FabricationEntry, GroupOptions
from towerray.codes.sections.steels import MaterialEntry
from towerray.files.faults import shown
from towerray.files.fields import (
    FORMAT,
    TEXT_OR_NUMBER,
    CatalogTableEntry,
    Directions,
    Entry,
    LoadTableEntry,
    Name,
    TableEntry,
    or_table,
    written_as,
)
from towerray.files.tables.inlining import BUILT_IN_CATALOGS
from towerray.files.words import OTHER, USUAL
from towerray.model.quantities import (
    LENGTH,
    Force,
    Length,
    PositiveForce,
    PositiveLength,
    rescaled,
    split_unit,
    unit_size,
    units_of,
)
from towerray.model.rule_set import RuleSet
from towerray.model.units import KILOGRAMS, METRES, NEWTONS
from towerray.problem.prices import CostsEntry
from towerray.towers.outlines.schema import AssumedEntry, OutlineEntry
from towerray.towers.schema import ClearanceEntry, TowerEntry

MIRRORS = ("x", "y", "xy")

if TYPE_CHECKING:
    LengthUnit = str
    ForceUnit = str
    MassUnit = str
    AnyRuleSet = RuleSet
    RuleSetName = str
    CatalogName = str
else:
    LengthUnit, ForceUnit, MassUnit = Literal[*METRES], Literal[*NEWTONS], Literal[*KILOGRAMS]
    AnyRuleSet = Annotated[reduce(or_, rule_sets().values()), Field(discriminator="code")]
    RuleSetName, CatalogName = Literal[*rule_sets()], Literal[*BUILT_IN_CATALOGS]


def _without_unit(text: Any, info: ValidationInfo) -> Any:
    """Rescale a coordinate such as `300 mm` to the file's unit. Leave anything else as it is."""
    quantity, units = isinstance(text, str) and split_unit(text), units_of(info)
    if not (quantity and units):
        return text
    size = unit_size(quantity[1], LENGTH)
    if not size:
        return text
    if quantity[1] in (info.data or {}).get("variables", ()):
        cause = f"{shown(quantity[1])} is both a unit and a variable"
        raise ValueError(f"{cause}; multiply with *, or rename the variable")
    return repr(rescaled(quantity[0], size, units.metres))


Coordinate = Annotated[str, BeforeValidator(_without_unit), WithJsonSchema(TEXT_OR_NUMBER)]
Nodes = dict[Name, Annotated[list[Coordinate], Field(min_length=2, max_length=3)]]
Supports = dict[Name, Directions]
Hypotheses = dict[Name, dict[Name, list[Force]]]
Combination = Annotated[dict[Name, Annotated[float, Field(ge=-1e6, le=1e6)]], Field(min_length=1)]
Pair = Annotated[list[Name], Field(min_length=2, max_length=2)]
Target = Annotated[float, Field(ge=0.1, le=1)]
TargetUtilisation = Target | dict[Literal["leg", "bracing", "redundant"], Target]
CoordinatePair = Annotated[list[Coordinate], Field(min_length=2, max_length=2)]


class UnitsEntry(Entry):
    """The units of every bare number, in and out. Stress is force/length²."""

    length: LengthUnit
    force: ForceUnit
    mass: MassUnit


class VariableEntry(Entry):
    start: Length
    min: Length
    max: Length


class DerivedEntry(Entry):
    """A variable that follows the others: it runs straight between two values."""

    between: CoordinatePair = Field(description="Its value at each of the two stations")
    stations: CoordinatePair
    at: Coordinate


class LimitEntry(Entry):
    """Two linear expressions of the free and derived variables."""

    value: Coordinate
    at_most: Coordinate


class NodeClearance(ClearanceEntry):
    node: Name
    ignore: list[Name] | None = Field(None, description="Groups that the conductor may come near")


class FaceEntry(Entry):
    """A flat face that catches the wind, with all members in it but those on its first edge."""

    axis: Literal["x", "y"] = Field(description="The one along which the wind sees it")
    outline: list[Name] = Field(min_length=3, max_length=4)
    behind: list[Name] = Field(min_length=3, max_length=4, description="They take half the load")


class SymmetryEntry(Entry):
    """Mirrors and turns about the origin's upright axis."""

    mirror: Literal["x", "y", "xy"] | None = Field(None, description="The coordinates to negate")
    turns: Annotated[int, Field(ge=1, le=12)] = Field(1, description="Copies round the z axis")

    @model_validator(mode="after")
    def _is_closed(self) -> Self:
        if self.mirror == "xy" and self.turns > 1 and self.turns % 2:
            raise ValueError(f"{self.turns} turns cannot have both mirrors; keep x or y")
        return self


def _spelt_out(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if given == "none":
        return {"mirror": None}
    if given not in MIRRORS:
        raise ValueError(f"got {given[:60]!r}; write x, y, xy, none or {{mirror: xy, turns: 4}}")
    return {"mirror": given}


Symmetry = Annotated[
    SymmetryEntry,
    BeforeValidator(
        _spelt_out, json_schema_input_type=SymmetryEntry | Literal["x", "y", "xy", "none"]
    ),
]


class OnMemberEntry(Entry):
    """A node on the straight line between two others. A member there is cut at it."""

    between: list[Name] = Field(min_length=2, max_length=2)
    at: Annotated[str, WithJsonSchema(TEXT_OR_NUMBER)] | None = Field(
        None, description="The share of the way from the first, such as 1/3. Default: 1/2"
    )
    height: Length | None = Field(None, description="Its last coordinate, in place of `at`")

    @model_validator(mode="after")
    def _is_placed_once(self) -> Self:
        if self.at is not None and self.height is not None:
            raise ValueError("give either `at` or `height`")
        return self


class GroupEntry(GroupOptions):
    """Members that share one section."""

    members: list[Pair] = Field(min_length=1)
    symmetry: Symmetry | None = Field(None, description="A part of the truss's, or `none`")


class TrussEntry(Entry):
    """A structure given node by node."""

    variables: dict[Name, VariableEntry] = {}
    derived: dict[Name, DerivedEntry] | None = None
    limits: dict[Name, LimitEntry] | None = None
    nodes: Annotated[Nodes, or_table(Nodes)] = Field(
        min_length=2, description="Numbers, or linear expressions of the variables"
    )
    on_members: dict[Name, OnMemberEntry] | None = None
    unjoined: list[Name] | None = Field(None, description="Nodes that members pass without a joint")
    symmetry: Symmetry | None = Field(None, description="Copies the members and supports")
    supports: Annotated[Supports, or_table(Supports)] = Field(min_length=1)
    members: TableEntry | Name | None = Field(None, description="A table that gives the `groups`")
    groups: dict[Name, GroupEntry] = Field(min_length=1)
    crossings: list[Annotated[list[Pair], Field(min_length=2, max_length=2)]] | None = Field(
        None, description="Pairs of members that are bolted together where they cross"
    )
    clearances: list[NodeClearance] | None = None
    faces: list[FaceEntry] | None = None


def _all_is_none(nodes: Any) -> Any:
    if nodes == "all":
        return None
    if not (nodes and isinstance(nodes, list)):
        raise ValueError(f"{shown(nodes)} names no nodes; write `all`, or a list such as [1, 2]")
    return nodes


class DisplacementLimit(Entry):
    """A limit on each listed component of the unfactored displacements."""

    nodes: Annotated[
        list[Name] | None,
        BeforeValidator(_all_is_none),
        written_as({"const": "all"}, {"type": "array", "items": TEXT_OR_NUMBER}),
    ]
    directions: Directions
    max: PositiveLength


class FoundationsEntry(Entry):
    """The greatest factored vertical force at any one foot."""

    uplift: PositiveForce | None = None
    compression: PositiveForce | None = None

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not (self.uplift or self.compression):
            raise ValueError("no limit is given; add `uplift`, `compression` or both")
        return self


def _text_stands_for(key: str, written: Any) -> BeforeValidator:
    return BeforeValidator(
        lambda value: {key: value} if isinstance(value, str) else value,
        json_schema_input_type=written,
    )


class StabilityEntry(Entry):
    """Second order and overall buckling, under factored loads."""

    min_factor: float = Field(3, ge=1, le=100, description="The least overall buckling factor")


def _switch_or_entry(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    """A union would report a fault once for each of its sides."""
    if isinstance(value, dict):
        return handler(value)
    try:
        return TypeAdapter(bool).validate_python(value)
    except ValidationError:
        raise ValueError(f"got {shown(value)}; write true, false or {{min_factor: 3}}") from None


Stability = Annotated[
    StabilityEntry,
    WrapValidator(_switch_or_entry, json_schema_input_type=StabilityEntry | bool),
    PlainSerializer(lambda given: given if isinstance(given, bool) else given.model_dump()),
]


class ProblemFile(Entry):
    """A towerray problem: a `truss`, a `tower` or only a `line`, with loads, sections and rules."""

    format: int = Field(FORMAT, ge=1, le=FORMAT)
    name: Name | None = None
    units: UnitsEntry
    material: Annotated[MaterialEntry, _text_stands_for("grade", MaterialEntry | str)]
    self_weight: bool | None = Field(
        None, description="By default true under a design code, and with a `line`"
    )
    rules: Annotated[AnyRuleSet, _text_stands_for("code", AnyRuleSet | RuleSetName)]
    catalog: Annotated[CatalogEntry, or_table(CatalogEntry | CatalogName, CatalogTableEntry)]
    safety_factors: dict[Name, PositiveFloat] = {}
    hypotheses: Annotated[Hypotheses, or_table(Hypotheses, LoadTableEntry)] | None = Field(
        None, min_length=1, description="name -> node -> force vector"
    )
    combinations: dict[Name, Combination] | None = Field(
        None, description="name -> a load case or `self_weight` -> its factor"
    )
    mirror: Literal["x", "y", "xy"] | None = Field(None, description="Reflect the load cases")
    line: Line | None = None
    body_wind: BodyWindEntry | None = None
    stability: Stability | None = Field(
        None, description="By default true under a design code; under other rules, it must stand"
    )
    target_utilisation: TargetUtilisation | None = Field(
        None, description="What the search aims for in the members' strength; one, or by role"
    )
    fabrication: FabricationEntry | None = None
    foundations: FoundationsEntry | None = None
    objective: Literal["weight", "cost"] | None = Field(None, description="By default the weight")
    costs: CostsEntry | None = None
    displacement_limits: list[DisplacementLimit] = []
    truss: TrussEntry | None = None
    tower: TowerEntry | None = None
    outline: OutlineEntry | None = Field(None, description="Choices for the tower of a bare `line`")
    assumed: list[AssumedEntry] | None = Field(None, description="What was chosen to draw it")
    intended: list[str] | None = Field(
        None, description="Keys whose values look like slips but are meant, such as material.E"
    )
    unresolved: list[str] | None = Field(
        None, description="What was dropped or guessed. No design passes until each is deleted"
    )
    warnings: list[str] | None = Field(None, description="Shown with every result")

    @classmethod
    def of_sound_entries(cls, entries: dict[str, Any]) -> Self:
        """Build a file from validated entries. A faulty one that is required becomes None."""
        required = [key for key, field in cls.model_fields.items() if field.is_required()]
        return cls.model_construct(**dict.fromkeys(required) | entries)

    @property
    def loaded_nodes(self) -> set[str]:
        """The nodes that a load case or a cable names."""
        nodes = {node for forces in (self.hypotheses or {}).values() for node in forces}
        if self.line:
            for cable in self.line.cables.values():
                nodes.update(cable.at or ())
        return nodes


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a problem file, for editors and other programs."""
    schema = ProblemFile.model_json_schema()
    # A table of members supplies the groups, and their members.
    schema["$defs"]["GroupEntry"]["required"].remove("members")
    schema["$defs"]["TrussEntry"]["required"].remove("groups")
    schema["$defs"]["TrussEntry"]["anyOf"] = [{"required": ["groups"]}, {"required": ["members"]}]
    for holder in (schema, schema["$defs"]["BodyWindEntry"]):
        spelling = {"title": "Load Cases", "description": f"Another spelling of `{USUAL}`"}
        holder["properties"][OTHER] = holder["properties"][USUAL] | spelling
        holder["not"] = {"required": [USUAL, OTHER]}
    structures = [{"required": ["truss"]}, {"required": ["tower"]}]
    bare_line = {"required": ["line"], "not": {"anyOf": structures}}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "oneOf": [*structures, bare_line],
        "anyOf": [{"required": [key]} for key in (USUAL, OTHER, "line")],
    }
