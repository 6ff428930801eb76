"""What the user may choose about `prepare`. `towerray.prepare` describes each."""

from dataclasses import dataclass

from towerray.errors import InputError
from towerray.files.faults import shown

BENDS = ("auto", "drawn", "horizontals")


@dataclass(frozen=True)
class Options:
    tolerance: str | float | None
    keep_geometry: bool
    keep_groups: bool
    bends: str
    rectangular: bool
    carry_loads: bool
    bolted_crossings: bool
    align: bool

    def __post_init__(self) -> None:
        if self.bends not in BENDS:
            raise InputError(f"--bends: got {shown(self.bends)}; give one of {', '.join(BENDS)}")
