"""Finds groups by name or pattern, and where in a file their options stand."""

from collections.abc import Collection
from fnmatch import fnmatchcase

from towerray.files.faults import Faults, Key

OptionKeys = dict[tuple[str, str], Key]  # group and option -> its place, if not under `truss`


def matching_groups(pattern: str, groups: Collection[str], key: Key, faults: Faults) -> list[str]:
    """The group of this name, or else those that match it as a pattern. None is a fault."""
    if pattern in groups:
        return [pattern]
    found = [group for group in groups if fnmatchcase(group, pattern)]
    if not found:
        faults.unknown(key, "group", pattern, groups)
    return found
