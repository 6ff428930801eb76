"""The keys with which a `truss` is typed in part: its symmetry, and nodes placed on members."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from towerray.files.fields import TEXT_OR_NUMBER, Entry, Name
from towerray.model.quantities import Length

MIRRORS = ("x", "y", "xy")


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
    if isinstance(given, str) and given not in (*MIRRORS, "none"):
        raise ValueError(f"got {given[:60]!r}; write x, y, xy, none or {{mirror: xy, turns: 4}}")
    return {"mirror": None if given == "none" else given} if isinstance(given, str) else given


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
