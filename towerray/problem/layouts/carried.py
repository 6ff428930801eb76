"""Carries what a file says of its groups over to the groups of another layout.

A new group takes the options that its part would have in the file's module at the same height.
"""

from collections.abc import Mapping
from fnmatch import fnmatchcase

from towerray.codes.sections.group_schema import GroupOptions
from towerray.files.faults import Faults
from towerray.problem.specification import Specification
from towerray.towers.form import Context, expand_tower
from towerray.towers.schema import TowerEntry

ONLY_A_START = {"section", "added"}


def carried_over(
    specification: Specification, tower: TowerEntry, origins: Mapping[str, str]
) -> Specification:
    """Put `tower` in place of the file's. `origins` gives the file's module for each of its."""
    options = {
        pattern: given.model_copy(update=dict.fromkeys(ONLY_A_START))
        for pattern, given in specification.tower.groups.items()
        if given.model_dump(exclude_none=True).keys() - ONLY_A_START
    }
    fabrication = specification.file.fabrication
    links = fabrication and fabrication.same_section
    if not (options or links):
        return specification.with_structure(tower)
    single = tower.model_copy(update={"body_extensions": None, "leg_extensions": None})
    faults = Faults("layout")
    expansion = expand_tower(single, Context(specification.units.metres, (), False, False), faults)
    if expansion is None:
        raise faults.error()
    names = _Names(list(expansion.lattice.members), origins, tower.is_family)
    groups: dict[str, GroupOptions] = {}
    for pattern, given in options.items():
        for name in names.standing_for(pattern):
            earlier = groups.pop(name, given)  # and the later goes last, as it must override
            groups[name] = earlier.model_copy(update={k: x for k, x in given if x is not None})
    if fabrication and links:
        sets = [[name for p in patterns for name in names.standing_for(p)] for patterns in links]
        fabrication = fabrication.model_copy(
            update={"same_section": [s for s in sets if s] or None}
        )
    tower = tower.model_copy(update={"groups": groups})
    return specification.with_structure(tower).with_entries(fabrication=fabrication)


class _Names:
    def __init__(self, groups: list[str], origins: Mapping[str, str], is_family: bool) -> None:
        self._is_family, self._olds = is_family, {}
        for group in groups:
            label, _, rest = group.partition(".")
            origin = origins[label]
            self._olds[group] = f"{origin}.{rest}", f"{origin}.{rest.rpartition('.')[2]}"

    def standing_for(self, pattern: str) -> list[str]:
        """Return the pattern itself if it still means the same, and else the groups it covers."""
        if pattern.startswith("body+"):
            return [pattern] * self._is_family
        # The panels of a module are not kept, so one of them stands for them all.
        first, *middle, last = pattern.split(".") if "." in pattern else (pattern, "")
        wide = f"{first}.{last}" if middle and middle[0][1:].isdigit() else pattern
        covered = [
            group
            for group, olds in self._olds.items()
            if any(fnmatchcase(old, p) for old in olds for p in (pattern, wide))
        ]
        is_same = covered == [group for group in self._olds if fnmatchcase(group, pattern)]
        return [pattern] if covered and is_same else covered
