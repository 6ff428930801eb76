"""The keys of a `catalog:` entry."""

from typing import Self

from pydantic import (
    Field,
    model_validator,
)

from towerray.common.quantities import PositiveArea, PositiveLength
from towerray.reading.fields import Entry, Name


class SectionEntry(Entry):
    """A tabulated section, in the file's length unit."""

    area: PositiveArea
    radius: PositiveLength = Field(description="The least radius of gyration")
    width: PositiveLength | None = None
    short_width: PositiveLength | None = Field(None, description="An unequal angle's short leg")
    thickness: PositiveLength | None = None
    parallel_radius: PositiveLength | None = Field(None, description="About an axis along a leg")
    root_radius: PositiveLength | None = None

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

    file: Name | None = Field(None, description="A built-in name, or a table")
    only: list[Name] | None = Field(None, min_length=1, description="The sections of `file` to use")
    angles: list[str] | None = Field(None, min_length=1, description="Such as L60x5, in mm")
    areas: list[PositiveArea] | None = Field(None, min_length=1)
    radii: list[PositiveLength] | None = Field(None, description="One for each area")
    sections: dict[Name, SectionEntry] | None = Field(None, min_length=1)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(map(bool, (self.file, self.angles, self.areas, self.sections))) != 1:
            raise ValueError("give exactly one of `file`, `angles`, `areas` and `sections`")
        if self.only and not (self.file or self.sections):
            raise ValueError("`only` goes with `file` or `sections`; remove it")
        if self.radii is not None and not self.areas:
            raise ValueError("`radii` goes with `areas` only; remove it")
        if self.radii is not None and self.areas and len(self.radii) != len(self.areas):
            counts = f"{len(self.radii)} radii for {len(self.areas)} areas"
            raise ValueError(f"{counts}; give one radius for each area")
        return self
