"""Writes the problem file of any importer: its first keys, its comment and the next step."""

from pathlib import Path
from typing import Any

from towerray.files.fields import FORMAT
from towerray.files.imported import Imported
from towerray.files.writer import commented_yaml
from towerray.model.text import printable

# How the unresolved entry starts that `prepare` settles by finding the roles
GUESSED_ROLES = "these layers were taken for bracing, since their names tell no role"


def heading(source: Path, length: str, force: str) -> dict[str, Any]:
    """The first keys of an imported problem."""
    return {
        "format": FORMAT,
        "name": printable(source.stem).strip() or "imported",
        "units": {"length": length, "force": force, "mass": "kg" if is_metric(length) else "lb"},
    }


def is_metric(length: str) -> bool:
    """Whether a unit of length is metric, and so calls for European steels and sections."""
    return length not in ("in", "ft")


def with_unresolved(document: dict[str, Any], entries: list[str]) -> dict[str, Any]:
    """The document with just these unresolved entries, after its name so that they are seen."""
    first: dict[str, Any] = {key: document[key] for key in ("format", "name") if key in document}
    rest = {key: part for key, part in document.items() if key != "unresolved"}
    if entries:
        first["unresolved"] = [printable(entry) for entry in entries]
    return first | rest


def problem_text(origin: str, document: dict[str, Any], imported: Imported) -> str:
    """The problem file, under a comment that keeps its origin, notes and warnings with it."""
    warnings = (f"Warning: {warning}" for warning in imported.other_warnings)
    return commented_yaml((origin, *imported.notes, *warnings), document)


def next_step(out: Path) -> str:
    """The note that gives the `prepare` command for an imported file."""
    ready = out.with_name(f"{out.stem}-ready.yaml")
    command = f"towerray prepare {_argument(out)} --out {_argument(ready)}"
    return f"Next, find groups and shape variables: {command}"


def _argument(path: Path) -> str:
    if " " in str(path):
        return f'"{path}"'
    return str(path)
