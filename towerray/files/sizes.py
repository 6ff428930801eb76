"""Refuses a problem that is beyond the stated limits, before the work that it would take."""

from typing import Any

from towerray.files import input_limits as limits
from towerray.files.faults import Faults, Key

_MOST: dict[Key, tuple[int, str]] = {
    ("hypotheses",): (limits.MOST_HYPOTHESES, "load cases"),
    ("combinations",): (limits.MOST_HYPOTHESES, "combinations"),
    ("tower", "modules"): (limits.MOST_MODULES, "modules"),
    ("truss", "nodes"): (limits.MOST_MEMBERS, "nodes"),
    ("truss", "variables"): (limits.MOST_VARIABLES, "variables"),
    ("truss", "derived"): (limits.MOST_VARIABLES, "derived variables"),
    **{
        ("catalog", form): (limits.MOST_SECTIONS, "sections")
        for form in ("angles", "areas", "sections")
    },
}


def refuse_oversized_file(content: dict[str, Any], faults: Faults) -> None:
    """From the content as it was read, whatever else is wrong with it."""
    for key, (most, things) in _MOST.items():
        _refuse(len(_at(content, key)), most, things, key, faults)
    groups = _at(content, ("truss", "groups"))
    entries = groups.values() if isinstance(groups, dict) else ()
    members = sum(len(_at(group, ("members",))) for group in entries)
    refuse_oversized_model(members, len(_at(content, ("hypotheses",))), faults)


def refuse_oversized_model(members: int, hypotheses: int, faults: Faults) -> None:
    _refuse(members, limits.MOST_MEMBERS, "members", (), faults)
    _refuse(hypotheses, limits.MOST_HYPOTHESES, "load cases", ("hypotheses",), faults)
    things = "member forces (members times load cases)"
    _refuse(members * hypotheses, limits.MOST_FORCES, things, ("hypotheses",), faults)


def _refuse(count: int, most: int, things: str, key: Key, faults: Faults) -> None:
    if count > most:
        faults.stop(key, f"{limits.excess(count, most, things)}; use fewer")


def _at(content: Any, key: Key) -> list[Any] | dict[str, Any]:
    for step in key:
        content = content.get(step) if isinstance(content, dict) else None
    return content if isinstance(content, list | dict) else []
