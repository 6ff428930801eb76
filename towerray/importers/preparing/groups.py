"""Writes the groups of the prepared problem, and keeps what the file said of its own."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from towerray.importers.preparing.panels import find_groups
from towerray.importers.preparing.source import Draft
from towerray.importers.preparing.survey import Survey
from towerray.model import Indices


class Grouping:
    """The new groups. `members` and `entries` are by their names; `roles` has each member's."""

    def __init__(self, draft: Draft, survey: Survey, keep_groups: bool) -> None:
        self._draft, self._survey = draft, survey
        self._old: dict[str, dict[str, Any]] = draft.truss["groups"]
        self._of_member = of_member = draft.structure.member_group
        options = [{k: v for k, v in old.items() if k != "members"} for old in self._old.values()]
        # An import calls `bracing` whatever it cannot tell, so that role alone says nothing.
        self.has_own_roles = any(own.get("role") in ("leg", "redundant") for own in options)
        given = [own.pop("role", None) for own in options]
        self.roles = survey.roles()
        if self.has_own_roles:
            own_roles = np.array(given, object)[of_member]
            self.roles = np.where(own_roles.astype(bool), own_roles, self.roles)
        if keep_groups:
            starts = np.cumsum(np.bincount(of_member))[:-1]
            members = np.split(np.arange(len(of_member)), starts)
            self.members = dict(zip(self._old, members, strict=True))
        else:
            self.members = self._by_symmetry(options)
        self.mixed = [name for name, own in self.members.items() if len(set(self.roles[own])) > 1]
        for name in self.mixed:
            self.roles[self.members[name]] = "bracing"
        self.staggered: list[str] = []
        self.entries = {
            name: self._entry(name, own, options[of_member[own[0]]])
            for name, own in self.members.items()
        }

    def _by_symmetry(self, options: list[dict[str, Any]]) -> dict[str, Indices]:
        """Group by symmetry, but keep apart members that the file gave different options."""
        named = [self._matching(patterns) for patterns in self._references()]
        keys = [
            (repr(own), *(name in names for names in named))
            for name, own in zip(self._old, options, strict=True)
        ]
        traits = list(zip(self.roles, (keys[group] for group in self._of_member), strict=True))
        found = self._survey
        return find_groups(
            found.wires, found.anatomy, found.panels, found.bars, found.symmetries, traits
        )

    def _entry(self, name: str, members: Indices, options: dict[str, Any]) -> dict[str, Any]:
        entry = {"role": self.roles[members[0]], **options}
        if entry["role"] == "leg" and self._survey.panels.is_staggered[members].all():
            is_read = "bracing" in self._draft.file.rules.group_options
            if self._survey.anatomy.in_body[members].all() and "bracing" not in entry:
                self.staggered.append(name)
                if is_read and not entry.get("eccentric_ends"):
                    entry["bracing"] = "staggered"
        return entry | {"members": pair_names(self._draft, members)}

    def _references(self) -> Iterator[list[str]]:
        """Each list of groups' names or patterns that the file gives outside `groups`."""
        fabrication = self._draft.file.fabrication
        if fabrication and fabrication.same_section:
            yield from fabrication.same_section
        for clearance in self._draft.truss.get("clearances", ()):
            yield clearance.get("ignore", [])

    def _matching(self, patterns: list[str]) -> set[str]:
        return {
            name
            for pattern in patterns
            for name in self._old
            if name == pattern or (pattern not in self._old and fnmatchcase(name, pattern))
        }

    def renamed(self, patterns: list[str]) -> list[str]:
        """The new groups for names and patterns of the old. One that matches none is kept."""
        if list(self.members) == list(self._old) and all(
            (self._of_member[own] == i).all() for i, own in enumerate(self.members.values())
        ):
            return patterns
        meant, old = self._matching(patterns), list(self._old)
        new = [name for name, own in self.members.items() if old[self._of_member[own[0]]] in meant]
        return new + [pattern for pattern in patterns if not self._matching([pattern])]


def pair_names(draft: Draft, members: Indices) -> list[Any]:
    """The names of the two ends of each member, in the shape of `members`."""
    return list(draft.node_names[draft.structure.ends[members]].tolist())
