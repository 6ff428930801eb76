"""How large an input may be. Each limit is far above real use, and is tested before the work."""

from typing import Any

from towerray.files.faults import Faults, Key

MOST_FILE_BYTES = 64 * 2**20
MOST_UNPACKED_BYTES = 256 * 2**20  # of a workbook, which is a zip archive
MOST_NESTING = 32
MOST_VALUES = 2_000_000  # in one file or table, with aliases written out
MOST_COLUMNS = 256
MOST_MEMBERS = 100_000
MOST_MODULES = 1_000
MOST_VARIABLES = 10_000
MOST_SECTIONS = 10_000
MOST_HYPOTHESES = 2_000
MOST_FORCES = 10_000_000  # members times hypotheses
MOST_CHAINS = 10_000

_MOST: dict[Key, tuple[int, str]] = {
    ("hypotheses",): (MOST_HYPOTHESES, "load cases"),
    ("combinations",): (MOST_HYPOTHESES, "combinations"),
    ("tower", "modules"): (MOST_MODULES, "modules"),
    ("truss", "nodes"): (MOST_MEMBERS, "nodes"),
    ("truss", "variables"): (MOST_VARIABLES, "variables"),
    ("truss", "derived"): (MOST_VARIABLES, "derived variables"),
    **{("catalog", form): (MOST_SECTIONS, "sections") for form in ("angles", "areas", "sections")},
}


def excess(count: int, most: int, things: str) -> str:
    """Word a count that is beyond its limit."""
    return f"{count:,} {things} are more than the limit of {most:,}"


def refuse_oversized_file(content: dict[str, Any], faults: Faults) -> None:
    """Refuse a file with too many entries, before it is validated."""
    for key, (most, things) in _MOST.items():
        _refuse(len(_at(content, key)), most, things, key, faults)
    groups = _at(content, ("truss", "groups"))
    members = 0
    if isinstance(groups, dict):
        members = sum(len(_at(group, ("members",))) for group in groups.values())
    refuse_oversized_model(members, len(_at(content, ("hypotheses",))), faults)


def refuse_oversized_model(members: int, load_cases: int, faults: Faults) -> None:
    """Refuse a model with too many members, load cases, or member forces in all."""
    _refuse(members, MOST_MEMBERS, "members", (), faults)
    _refuse(load_cases, MOST_HYPOTHESES, "load cases", ("hypotheses",), faults)
    things = "member forces (members times load cases)"
    _refuse(members * load_cases, MOST_FORCES, things, ("hypotheses",), faults)


def _refuse(count: int, most: int, things: str, key: Key, faults: Faults) -> None:
    if count > most:
        faults.stop(key, f"{excess(count, most, things)}; use fewer")


def _at(content: Any, key: Key) -> list[Any] | dict[str, Any]:
    """Return the list or mapping at a key; an empty list if anything else is there."""
    for step in key:
        if not isinstance(content, dict):
            return []
        content = content.get(step)
    if isinstance(content, list | dict):
        return content
    return []
