"""What the importers share: a problem's first keys, the roles in names, and the next step."""

import re
from pathlib import Path
from typing import Any

from towerray.files.fields import FORMAT
from towerray.files.tables.truss import role_named
from towerray.model.text import printable

# Chinese sets no space between words. The first of these that a name holds decides.
_CHINESE_ROLES = {
    "辅助材": "redundant",
    "輔助材": "redundant",
    "补助材": "redundant",
    "斜材": "bracing",
    "主材": "leg",
}


def heading(source: Path, length: str, force: str) -> dict[str, Any]:
    """The first keys of an imported problem."""
    return {
        "format": FORMAT,
        "name": printable(source.stem).strip() or "imported",
        "units": {"length": length, "force": force, "mass": "kg" if is_metric(length) else "lb"},
    }


def is_metric(length: str) -> bool:
    return length not in ("in", "ft")


def role_in(name: str) -> str | None:
    """The role that a layer's or a group's name tells. `LEG_BRACING` is bracing, and no leg."""
    roles = {role_named(word) for word in re.findall(r"[^\W\d_]+", name)}
    roles.add(next((role for word, role in _CHINESE_ROLES.items() if word in name), None))
    return next((role for role in ("redundant", "bracing", "leg") if role in roles), None)


def next_step(out: Path) -> str:
    ready = out.with_name(f"{out.stem}-ready.yaml")
    problem, file = (f'"{path}"' if " " in str(path) else path for path in (out, ready))
    return f"Next, find groups and shape variables: towerray prepare {problem} --out {file}"
