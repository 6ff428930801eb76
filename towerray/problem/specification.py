"""What the user wrote: a problem file that is read once, and may be compiled many times."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.sections.catalog_schema import CatalogEntry
from towerray.model import Catalog, Problem
from towerray.model.units import Units
from towerray.problem.schema import ProblemFile, TrussEntry
from towerray.towers.schema import TowerEntry

# For the sections that the groups name: the entry without what `only` leaves out, and its arrays
BuiltCatalogs = dict[tuple[str, ...], tuple[CatalogEntry, Catalog]]


@dataclass(frozen=True, eq=False)
class Specification:
    """A validated problem file, with its tables read in and a bare line's tower drawn.

    That of a compiled problem also holds what compiling settled: the choice that was made, where
    the cables hang, and the `truss`. Equal files give equal specifications.
    """

    file: ProblemFile
    units: Units
    notes: tuple[str, ...] = ()  # how the file was understood
    faulty_keys: frozenset[str] = frozenset()  # their entries in `file` are None or the default
    typed_line: LineEntry | None = None  # the `line` as it was typed, if its tower was drawn
    truss: TrussEntry | None = None  # every node and member; no one truss stands for a family
    truss_notes: tuple[str, ...] = ()  # what was said as the `truss` was written out
    truss_warnings: tuple[str, ...] = ()
    layout: Mapping[str, Any] | None = None  # the panels that a search chose, if it did
    left_out: tuple[str, ...] = ()  # the optional groups that it does without
    catalogs: BuiltCatalogs = field(default_factory=dict)  # shared with the changed copies

    @property
    def name(self) -> str:
        """The file's `name`, or else that of the file itself."""
        return self.file.name or "problem"

    @property
    def warnings(self) -> tuple[str, ...]:
        """The file's own `warnings`, and those from reading it. Every result shows them."""
        return tuple(self.file.warnings or ())

    @property
    def unresolved(self) -> tuple[str, ...]:
        """What was dropped or guessed. Any entry blocks a pass."""
        return tuple(self.file.unresolved or ())

    @property
    def has_line(self) -> bool:
        """Whether a `line` gives the loads."""
        return self.file.line is not None

    @property
    def has_tower(self) -> bool:
        """Whether the structure is a stack of modules, typed or drawn."""
        return self.file.tower is not None

    @property
    def is_drawn(self) -> bool:
        """Whether the file has only a `line`, for which this tower was drawn."""
        return self.typed_line is not None

    @property
    def has_free_layout(self) -> bool:
        """Whether a search may restack the tower."""
        return self.file.tower is not None and self.file.tower.layout == "free"

    @property
    def tower(self) -> TowerEntry:
        """The `tower` entry, of a specification that has one."""
        assert self.file.tower
        return self.file.tower

    @property
    def assumes_self_weight(self) -> bool:
        """Whether the file leaves `self_weight` out, and its line or design code asks for it."""
        is_real = self.has_line or self.file.rules.is_design_code
        return is_real and self.file.self_weight is None

    @property
    def self_weight(self) -> bool:
        """Whether the structure's own weight loads it."""
        return bool(self.file.self_weight) or self.assumes_self_weight

    def with_entries(self, **entries: Any) -> Specification:
        """Return it with other validated entries under some top-level keys of the file.

        The `truss` stays as it was written out. To change the structure, use `with_structure`.
        """
        changed = replace(self, file=self.file.model_copy(update=entries))
        if "catalog" in entries:
            return replace(changed, catalogs={})
        return changed

    def with_structure(
        self, tower: TowerEntry | None = None, truss: TrussEntry | None = None
    ) -> Specification:
        """Return it with another `tower` or `truss`, and without what was settled for the old.

        Start from a specification with all its groups: leaving some out also drops the
        displacement limits and links that name them, and this does not bring those back.
        """
        changed = self.with_entries(tower=tower, truss=truss)
        return replace(changed, typed_line=None, truss=None, layout=None, left_out=())

    @cached_property
    def _fingerprint(self) -> tuple[object, ...]:
        """Text keeps the order of the groups and load cases, which comparing dicts would not."""
        text = self.file.model_dump_json(exclude_none=True)
        return text, self.notes, self.is_drawn, str(self.layout), self.left_out

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Specification) and self._fingerprint == other._fingerprint

    def __hash__(self) -> int:
        return hash(self._fingerprint)


def specification_of(problem: Problem) -> Specification:
    """Return `problem.specification` with its full type, which the model's layer cannot name."""
    assert isinstance(problem.specification, Specification)
    return problem.specification
