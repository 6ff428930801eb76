"""The errors that towerray raises on purpose."""

from pathlib import Path
from typing import Any, Protocol


class Resumable(Protocol):
    """A run or a study: whatever can be carried on from its folder."""

    @property
    def folder(self) -> Path: ...


class TowerrayError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(TowerrayError):
    """A problem, design or setting is wrong. The message names the place and the remedy."""


class MechanismError(InputError):
    """The structure can move without straining a member."""


class RunError(TowerrayError):
    """The input was fine, but the run could not be completed."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM ended a search. `run` is the run or study so far, confirmed and saved."""

    def __init__(self, run: Resumable) -> None:
        super().__init__(f"the run can be resumed from {run.folder}")
        self.run: Any = run
