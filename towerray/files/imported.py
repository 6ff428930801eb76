"""The account of a problem file that `import` or `prepare` wrote."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from towerray.files.fields import FORMAT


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
        """Return the account as the content of a JSON file."""
        return {"format": FORMAT, **vars(self), "path": str(self.path)}
