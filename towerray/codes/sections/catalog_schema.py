"""The keys of a `catalog:` entry."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from towerray.codes.sections.steels import Grade
from towerray.files.fields import Entry, Name, written_as
from towerray.files.tables.inlining import BUILT_IN_CATALOGS
from towerray.model.members import PAIRINGS
from towerray.model.quantities import Length, PositiveArea, PositiveLength

if TYPE_CHECKING:
    Double = str
else:
    Double = Literal[*PAIRINGS]

_BUILT_IN_OR_FILE = written_as({"enum": list(BUILT_IN_CATALOGS)}, {"type": "string"})


def _as_a_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


_ONE_OR_MORE = BeforeValidator(_as_a_list)


class SectionEntry(Entry):
    """A tabulated section, in the file's length unit."""

    area: PositiveArea
    radius: PositiveLength = Field(description="The least radius of gyration")
    width: PositiveLength | None = None
    short_width: PositiveLength | None = Field(None, description="An unequal angle's short leg")
    thickness: PositiveLength | None = None
    parallel_radius: PositiveLength | None = Field(None, description="About an axis along a leg")
    root_radius: PositiveLength | None = None
    grade: Name | None = Field(None, description="By default that of the group")

    @model_validator(mode="after")
    def _is_an_angle(self) -> Self:
        if (self.width is None) != (self.thickness is None):
            raise ValueError("give both the width and the thickness, or neither")
        if self.width and self.thickness and self.thickness >= self.width:
            raise ValueError("the thickness is not less than the width; are they swapped?")
        if self.short_width and not (self.thickness or 0) < self.short_width <= (self.width or 0):
            raise ValueError("the short leg must lie between the thickness and the width")
        if self.parallel_radius and self.parallel_radius < self.radius:
            raise ValueError("the radius about a leg is under the least radius; are they swapped?")
        if self.width and (self.thickness or 0) + (self.root_radius or 0) >= self.width:
            raise ValueError("the root radius leaves no flat on the leg; check its unit")
        return self


class CatalogEntry(Entry):
    """The sections on offer, from exactly one source."""

    file: Annotated[Name, _BUILT_IN_OR_FILE] | None = Field(
        None, description="A built-in name, or a table"
    )
    only: list[Name] | None = Field(None, min_length=1, description="The sections of `file` to use")
    angles: list[str] | None = Field(None, min_length=1, description="Such as L60x5, in mm")
    areas: list[PositiveArea] | None = Field(None, min_length=1)
    radii: list[PositiveLength] | None = Field(None, description="One for each area")
    sections: dict[Name, SectionEntry] | None = Field(None, min_length=1)
    unequal: bool | None = Field(None, description="Add a built-in table's unequal angles")
    double: Annotated[list[Double] | None, _ONE_OR_MORE] = Field(
        None, description="Offer every angle in pairs too"
    )
    gap: Length | None = Field(None, ge=0, description="Between two angles; by default 10 mm")
    grades: Annotated[list[Grade] | None, _ONE_OR_MORE] = Field(
        None, description="Offer every section in each of these grades"
    )
    # Which table of equal angles the reader has put into `sections`
    built_in: SkipJsonSchema[Literal["angles-european", "angles-aisc"] | None] = None

    @model_validator(mode="before")
    @classmethod
    def _a_list_names_angles(cls, given: Any) -> Any:
        return {"angles": given} if isinstance(given, list) else given

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(map(bool, (self.file, self.angles, self.areas, self.sections))) != 1:
            raise ValueError("give exactly one of `file`, `angles`, `areas` and `sections`")
        if self.only and not (self.file or self.sections):
            raise ValueError("`only` goes with `file` or `sections`; remove it")
        if self.unequal and not self.built_in:
            raise ValueError("`unequal` goes with angles-european or angles-aisc; remove it")
        if self.areas and (self.double or self.grades):
            raise ValueError("`double` and `grades` need named sections, not `areas`; remove them")
        if self.radii is not None and not self.areas:
            raise ValueError("`radii` goes with `areas` only; remove it")
        if self.radii is not None and self.areas and len(self.radii) != len(self.areas):
            counts = f"{len(self.radii)} radii for {len(self.areas)} areas"
            raise ValueError(f"{counts}; give one radius for each area")
        return self
