"""The keys that steer the drawing of an outline, and that record what it assumed."""

from typing import Annotated, Literal

from pydantic import Field

from towerray.files.fields import Entry
from towerray.model.quantities import PositiveLength
from towerray.towers.schema import Extensions

Arrangement = Literal["vertical", "delta", "horizontal", "danube"]


class OutlineEntry(Entry):
    """Choices for the tower that is drawn for a `line`. Each has a default."""

    arrangement: Arrangement | None = Field(None, description="Of each circuit's phases")
    earth_wires: int | None = Field(None, ge=0, le=2)
    plan: Literal["square", "rectangular"] | None = Field(
        None, description="As `tower.plan`; square"
    )
    body_extensions: Extensions | None = Field(None, description="Heights added to the body")
    leg_extensions: Extensions | None = Field(None, description="Heights added to one leg")
    base_width: PositiveLength | None = Field(None, description="Where the search starts")
    min_base_width: PositiveLength | None = None
    max_base_width: PositiveLength | None = None
    layout: Literal["fixed", "free"] | None = Field(None, description="As `tower.layout`; free")
    attachments: Literal["fixed", "free"] | None = Field(
        None, description="Whether the search may move the arms and the peak; free"
    )

    @property
    def extension_range(self) -> tuple[float, float]:
        """The most that the extensions take from the tower's height, and the most that they add."""
        bodies, legs = self.body_extensions or [0.0], self.leg_extensions or [0.0]
        return max(0.0, -min(min(bodies), 0.0) - min(legs)), max(0.0, max(bodies) + max(legs))


class AssumedEntry(Entry):
    """A value that was chosen when the tower was drawn. It is listed, and has no other effect."""

    key: str
    value: Annotated[float | str, Field(union_mode="left_to_right")]
    unit: str = ""
    reason: str
