"""The account of a problem file that `import` or `prepare` wrote, and that file's text."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from towerray.files.fields import FORMAT
from towerray.files.writer import commented_yaml
from towerray.model.text import printable

# How the entry starts that `prepare` settles by finding the roles
GUESSED_ROLES = "these layers were taken for bracing, since their names tell no role"


@dataclass(frozen=True)
class Imported:
    """What `import` or `prepare` wrote. `notes` say what it found, and `warnings` what to check.

    `unresolved` has those of the warnings that block a pass until they are settled in the file.
    """

    path: Path
    counts: dict[str, int]
    notes: list[str]
    warnings: list[str]
    unresolved: list[str] = field(default_factory=list)

    @property
    def other_warnings(self) -> list[str]:
        """The warnings that block nothing."""
        return [warning for warning in self.warnings if warning not in self.unresolved]

    def as_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **vars(self), "path": str(self.path)}


def with_unresolved(document: dict[str, Any], entries: list[str]) -> dict[str, Any]:
    """The document with just these entries, placed after its name so that they are seen."""
    first: dict[str, Any] = {key: document[key] for key in ("format", "name") if key in document}
    rest = {key: part for key, part in document.items() if key != "unresolved"}
    if entries:
        first["unresolved"] = [printable(entry) for entry in entries]
    return first | rest


def problem_text(origin: str, document: dict[str, Any], imported: Imported) -> str:
    """The problem file, under a comment that keeps its origin, notes and warnings with it."""
    warnings = (f"Warning: {warning}" for warning in imported.other_warnings)
    return commented_yaml((origin, *imported.notes, *warnings), document)
