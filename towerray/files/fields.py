"""The field types that the schemas share."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializeAsAny,
    TypeAdapter,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    conlist,
)

from towerray.model.quantities import AREA, FORCE, LENGTH, Kind, unit_size
from towerray.model.text import is_printable, without_joiners

FORMAT = 1


class Entry(BaseModel):
    """The base of every schema: frozen, with no unknown keys and only finite numbers."""

    # A command builds only the validators that it uses.
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _is_a_name(text: str) -> str:
    if not without_joiners(text).strip() or not is_printable(text.replace("\n", "")):
        raise ValueError(f"{text!r} is blank or holds control characters; use printable text")
    return text


def _are_directions(text: str) -> str:
    if not text or not set(text) <= set("xyz") or len(set(text)) < len(text):
        raise ValueError(f"{text!r} is not a set of directions; use x, y and z once at most: xyz")
    return text


def written_as(*schemas: dict[str, Any]) -> WithJsonSchema:
    """What an editor should accept for a field that the reader hands over in another shape."""
    return WithJsonSchema({"anyOf": list(schemas)})


TEXT_OR_NUMBER = {"type": ["string", "number"]}

Name = Annotated[str, AfterValidator(_is_a_name), WithJsonSchema(TEXT_OR_NUMBER)]
Directions = Annotated[
    str, AfterValidator(_are_directions), Field(json_schema_extra={"pattern": "^[xyz]{1,3}$"})
]


class TableUnits(Entry):
    """The units of the columns whose titles give none. An area is in the length's square."""

    length: Name | None = None
    force: Name | None = None

    def of(self, kind: Kind) -> str:
        """Return the unit stated for a kind of quantity; empty if there is none."""
        square = self.length and f"{self.length}2"
        return {LENGTH: self.length, AREA: square, FORCE: self.force}[kind] or ""


def _as_table_units(given: Any) -> Any:
    """Read a single unit, such as `mm`, as the entry `{length: mm}`."""
    if not isinstance(given, str):
        return given
    return {"force" if unit_size(given, FORCE) else "length": given}


class TableEntry(Entry):
    """A CSV file or a sheet of a workbook, found from the problem file's folder."""

    file: Name
    sheet: Name | None = Field(None, description="By default the one that has the columns")
    decimal: Literal["point", "comma"] | None = Field(None, description="Settles 1,231 and 1.231")
    columns: dict[Name, Name] = Field({}, description="column -> its title in your header")
    units: Annotated[
        TableUnits | None,
        BeforeValidator(_as_table_units, json_schema_input_type=TableUnits | str | None),
    ] = None
    ignore: list[Name] = Field(
        [], description="Unread columns, rows and sheets that change nothing"
    )


class LoadTableEntry(TableEntry):
    vertical: Literal["down", "up"] | None = Field(
        None, description="Where a positive number in the `vertical` column points"
    )


class CatalogTableEntry(TableEntry):
    only: list[Name] | None = Field(None, min_length=1, description="The sections to use")
    unequal: bool | None = Field(None, description="Add a built-in table's unequal angles")
    double: Any = Field(None, description="back-to-back, cruciform, or a list of both")
    gap: Any = Field(None, description="Between the two angles of a double one")
    grades: Any = Field(None, description="Offer every section in each of these grades")


def or_table(written_out: Any, table: type[TableEntry] = TableEntry) -> BeforeValidator:
    """Tells an editor that a key may name a table. Tables are read in before validation."""
    return BeforeValidator(lambda value: value, json_schema_input_type=written_out | table | str)


def one_or_list(model: type[BaseModel]) -> Any:
    """Return the type of a key that takes one entry or a list of them.

    A union would report a fault once for each of its sides.
    """
    several = TypeAdapter(conlist(model, min_length=1))

    def validate(value: Any, handler: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        if isinstance(value, list):
            return several.validate_python(value, context=info.context)
        return handler(value)

    schema = model.model_json_schema()
    either = schema | {"type": ["object", "array"], "items": schema}
    return Annotated[model, WrapValidator(validate), WithJsonSchema(either), SerializeAsAny()]
