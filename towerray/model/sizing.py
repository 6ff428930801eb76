"""What the members of a compiled problem are made of, and the rules that size them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from towerray.model.arrays import Indices
from towerray.model.members import Catalog, Detail, Material
from towerray.model.prices import Prices
from towerray.model.rule_set import RuleSet
from towerray.model.structure import Structure


@dataclass(frozen=True, eq=False)
class AuxiliaryChecks:
    """Further checks of real members, over other lengths or under other members' forces.

    The first six fields have an entry for each check, in which -1 means that it does not apply.
    A check with no `partner`, no `twin` and nothing `held` takes its member's own force.
    """

    member: Indices  # the real member whose group it has
    detail: Indices
    pieces: csr_array  # (checks, members): 1 for those whose lengths add up to its own
    crossing: Indices  # the member that crosses it without a node, where its length ends
    partner: Indices  # the other diagonal of an X, whose force enters the `CrossingRule`
    twin: Indices  # the other piece of a strut of two, whose force shortens its buckling length
    # What each check of a notional force may hold. Whether it does depends on the design.
    hold_start: Indices  # (checks + 1,), into the next three
    held: Indices
    held_at: Indices  # the node
    next_leg: Indices  # for primary bracing: the leg that may run on; else -1 or `SAME_STRUT`
    main_start: Indices  # (nodes + 1,), into `mains`
    mains: Indices  # the legs and bracing at each node where a redundant ends

    @classmethod
    def none(cls, members: int, nodes: int) -> AuxiliaryChecks:
        """Return no checks, for a structure with so many members and nodes."""
        empty = np.zeros(0, np.int64)
        return cls(
            member=empty,
            detail=empty,
            pieces=csr_array((0, members)),
            crossing=empty,
            partner=empty,
            twin=empty,
            hold_start=np.zeros(1, np.int64),
            held=empty,
            held_at=empty,
            next_leg=empty,
            main_start=np.zeros(nodes + 1, np.int64),
            mains=empty,
        )


@dataclass(frozen=True, eq=False)
class Sizing:
    """The sections on offer, and how each member is checked and priced."""

    catalog: Catalog
    material: Material
    rules: RuleSet
    start_sections: Indices  # NO_SECTION where the file gives none
    details: tuple[Detail, ...]
    member_detail: Indices
    auxiliary: AuxiliaryChecks
    target_utilisation: float | Mapping[Any, float] | None = None  # the file's: one, or by role
    prices: Prices | None = None

    def checked_bars(self) -> tuple[Indices, Indices]:
        """Return the real member and the detail of each *bar*.

        The bars are the real members, followed by the auxiliary checks.
        """
        return (
            np.concatenate([np.arange(len(self.member_detail)), self.auxiliary.member]),
            np.concatenate([self.member_detail, self.auxiliary.detail]),
        )

    def group_details(self, structure: Structure) -> list[Detail]:
        """Return the detail of each group's first member, which stands for its bolted ends."""
        firsts = np.searchsorted(structure.member_group, np.arange(len(structure.group_names)))
        return [self.details[index] for index in self.member_detail[firsts]]
