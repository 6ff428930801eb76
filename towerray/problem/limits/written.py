"""What the limits are compiled from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from towerray.codes.sections.group_schema import FabricationEntry
from towerray.files.faults import Faults, Key
from towerray.files.group_names import OptionKeys
from towerray.model import Catalog
from towerray.model.units import Units
from towerray.problem.schema import ProblemFile, TrussEntry
from towerray.problem.structure.geometry import WrittenStructure

SLACK = 1 + 1e-9  # a limit is refused as out of reach only above this utilisation


@dataclass(frozen=True, eq=False)
class WrittenLimits:
    """A problem file as its limits see it. Figures are in the file's units."""

    file: ProblemFile  # a key that has a fault of its own has its default
    truss: TrussEntry  # node by node, whatever the file's form
    option_keys: OptionKeys  # where a tower gave its groups' options
    structure: WrittenStructure
    catalog: Catalog | None  # None if it has a fault
    units: Units
    faults: Faults
    # What the line's data ask for. They are known only by the time that limits are completed.
    line_clearances: Sequence[Any] = ()
    line_spacings: Sequence[Any] = ()

    @property
    def fabrication(self) -> FabricationEntry:
        """The file's `fabrication`, or an empty one."""
        return self.file.fabrication or FabricationEntry.model_validate({})

    def option_key(self, group: str, option: str) -> Key:
        """Return the place in the file where a group's option is given."""
        return self.option_keys.get((group, option), ("truss", "groups", group, option))
