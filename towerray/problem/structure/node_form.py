"""A structure as nodes and members, with what a family adds to them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from towerray.codes.loads.load_case import LoadCase
from towerray.files.group_names import OptionKeys
from towerray.model.family import Family
from towerray.problem.schema import TrussEntry
from towerray.problem.structure.geometry import WrittenStructure
from towerray.towers.lattice import GroupPlace


class Form(NamedTuple):
    """A structure as nodes and members, with what a tower or a family adds to them."""

    truss: TrussEntry | None = None  # None if the file has a fault there
    option_keys: OptionKeys = {}  # where a tower gave its groups' options
    family: Family | None = None
    copies: tuple[str, ...] = ()  # the prefixes of the further towers in a family's own model
    places: Mapping[str, GroupPlace] = {}  # of a tower's groups
    ground: float | None = None  # the z of the feet of a family's basic tower
    clears_ground: bool = True  # false for the other variants
    family_heights: Mapping[str, float] | None = None  # for a variant: `LineRecord.heights`

    def module_of(self, group: str) -> str:
        """Return the label of a group's module.

        A tower that was stored or exported node by node has only its groups' names to tell.
        """
        if group in self.places:
            return self.places[group].module
        return group.partition(".")[0]

    def first_tower(self, structure: WrittenStructure) -> WrittenStructure:
        """The structure with the supports of its first tower only, which a line measures from."""
        is_copy = np.array([node.startswith(self.copies) for node in structure.rows])
        return replace(structure, fixed=structure.fixed & ~is_copy[:, None])

    def on_every_tower(self, cases: dict[str, LoadCase]) -> dict[str, LoadCase]:
        """Put the loads of the first tower on its copies too."""
        return {name: self._on_copies(case) for name, case in cases.items()}

    def _on_copies(self, case: LoadCase) -> LoadCase:
        prefixes = ("", *self.copies)
        return replace(
            case,
            forces={p + n: f for p in prefixes for n, f in case.forces.items()},
            unfactored=case.unfactored and self._on_copies(case.unfactored),
        )
