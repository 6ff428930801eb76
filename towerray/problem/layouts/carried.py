"""Carries what a file says of its groups over to the groups of another layout.

A new group takes the options that its part would have in the file's module at the same height.
"""

from collections.abc import Mapping
from fnmatch import fnmatchcase

from towerray.codes.sections.group_schema import GroupOptions
from towerray.files.faults import Faults
from towerray.problem.specification import Specification
from towerray.towers.form import Context, expand_tower
from towerray.towers.lattice import Lattice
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
    names = _Names(expansion.lattice, origins, tower.is_family)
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
    """Knows what each group of the new tower would be called in the file's module."""

    def __init__(self, lattice: Lattice, origins: Mapping[str, str], is_family: bool) -> None:
        self._is_family, self._olds = is_family, {}
        for group in lattice.members:
            place = lattice.places[group]
            origin = origins[place.module]
            self._olds[group] = f"{origin}.{place.within}", f"{origin}.{place.kind}"

    def standing_for(self, pattern: str) -> list[str]:
        """Return the pattern itself if it still means the same, and else the groups it covers."""
        if pattern.startswith("body+"):  # an extension, which only a family has
            return [pattern] if self._is_family else []
        # The panels of a module are not kept, so one of them stands for them all.
        wide, steps = pattern, pattern.split(".")
        if len(steps) > 2 and steps[1][1:].isdigit():
            wide = f"{steps[0]}.{steps[-1]}"
        covered = [
            group
            for group, olds in self._olds.items()
            if any(fnmatchcase(old, p) for old in olds for p in (pattern, wide))
        ]
        is_same = covered == [group for group in self._olds if fnmatchcase(group, pattern)]
        if covered and is_same:
            return [pattern]
        return covered
