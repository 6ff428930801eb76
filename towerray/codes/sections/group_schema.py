"""The keys that say how groups are made: grade, ends, buckling lengths and sections."""

import re
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field, PositiveFloat

from towerray.codes.sections.steels import Grade, SteelEntry
from towerray.files.fields import Entry, Name
from towerray.model import ROLES
from towerray.model.quantities import PositiveLength
from towerray.model.units import with_plain_signs

if TYPE_CHECKING:
    Role = str
else:
    Role = Literal[*ROLES]

Ends = Annotated[int, Field(ge=0, le=2)]


class BucklingLengths(Entry):
    """As multiples of the member's length."""

    weak: PositiveFloat = Field(1, description="About the weak principal axis")
    parallel: PositiveFloat | None = Field(
        None, description="About an axis parallel to a leg: 1, or 2 with staggered bracing"
    )
    through: PositiveFloat | None = Field(
        None, description="About the axis through two angles back to back; by default `parallel`"
    )


def _bolt_size(typed: str) -> str:
    """Return a size as a `bolt_table` spells it: `m 16` is M16, and `3/4"` is 3/4."""
    return re.sub(r'inch|in\.?|[ "]', "", with_plain_signs(typed).lower()).upper()


class BoltsEntry(Entry):
    """The bolts that are there, at each end of each member."""

    number: int = Field(ge=1, le=60, description="In both legs together, if both are bolted")
    size: Annotated[Name, AfterValidator(_bolt_size)] = Field(
        description="Such as M16, or 3/4 in inches"
    )


class GroupOptions(Entry):
    role: Role | None = None
    section: Name | None = Field(None, description="The section to start from")
    grade: Grade | None = None
    material: SteelEntry | None = Field(None, description="A steel of its own, by `fy` and `fu`")
    eccentric_ends: Ends | None = Field(None, description="Bolted by one leg: 0 for legs, else 2")
    restrained_ends: Ends | None = Field(None, description="Held against rotation; by default 0")
    single_bolt_ends: Ends | None = Field(None, description="With one bolt only; by default 0")
    bolts: BoltsEntry | None = Field(None, description="By default the fewest that pass")
    buckling_lengths: BucklingLengths | None = None
    bracing: Literal["symmetrical", "staggered"] | None = Field(
        None, description="How the two faces of a leg are braced; staggering is found anyway"
    )
    bolted_leg: Literal["short", "long"] | None = Field(
        None, description="Of an unequal angle with eccentric ends; by default the short one"
    )
    hanger: bool | None = Field(
        None, description="May be more slender if never compressed; by default found from the loads"
    )
    tension_only: bool | None = Field(None, description="Its members go slack in compression")
    pinned_runs: bool | None = Field(
        None, description="Through flat joints its bars get no credit for the fixity of their ends"
    )
    optional: bool | None = Field(None, description="The search may leave the group out")
    allowed: list[Name] | None = Field(
        None, min_length=1, description="The sections to choose from"
    )
    fixed: Name | None = Field(None, description="The one section that the group must have")
    added: bool | None = Field(
        None, description="A design that lacks the group takes its start section"
    )


class FabricationEntry(Entry):
    max_profiles: int | None = Field(None, ge=1, description="Different sections in the structure")
    min_thickness: PositiveLength | None = None
    min_width: PositiveLength | None = Field(None, description="Of an angle's leg")
    same_section: list[Annotated[list[Name], Field(min_length=1)]] | None = Field(
        None, description="Sets of groups, by name or by a pattern such as m1?.leg"
    )
