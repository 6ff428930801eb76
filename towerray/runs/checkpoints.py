"""The layout's trials and each chain's state on disk, from which a run carries on exactly."""

import math
import time
from collections.abc import Sequence

from pydantic import BaseModel, ValidationError

from towerray.errors import InputError
from towerray.problem.choices import Choice
from towerray.runs.folder import RunFolder
from towerray.runs.migrations import CHECKS, migrated_chain, migrated_layouts
from towerray.runs.settings import Settings
from towerray.search.layout.trial import Outcome
from towerray.search.state import ChainState, Sample

History = list[tuple[float, Sample]]  # each sample with the search's elapsed seconds
WRITING_SHARE = 0.1  # of the scheduler's time, at most, however many chains there are
REMEDY = "delete it to start that chain again"
LAYOUT_REMEDY = "delete it and the folder `chains`, to search again"


class LayoutCheckpoint(BaseModel):
    """The search for a layout so far, as layout.json holds it."""

    checks: int = 0  # under which the outcomes were found
    seconds: float = 0.0
    outcomes: dict[str, Outcome] = {}  # by the trial's key
    choice: Choice | None = None  # once it is made; the chains then depend on it

    @classmethod
    def read(cls, folder: RunFolder) -> "LayoutCheckpoint":
        """Return the folder's checkpoint, or an empty one for a run that has none yet."""
        path = folder.layout_file
        if not path.exists():
            if any(folder.path.glob("chains/*.json")):
                raise InputError(f"{path} is missing; delete the folder `chains` too")
            return cls(checks=CHECKS)
        try:
            return cls.model_validate(migrated_layouts(folder.read(path, LAYOUT_REMEDY)))
        except ValidationError:
            raise InputError(f"{path} is damaged; {LAYOUT_REMEDY}") from None

    def write(self, folder: RunFolder) -> None:
        """Replace the folder's checkpoint."""
        folder.write(folder.layout_file, self.model_dump(exclude_defaults=True), indent=None)


class Checkpointer:
    """Writes the chains that have moved on, the one that has waited longest first."""

    def __init__(
        self, folder: RunFolder, states: Sequence[ChainState], histories: Sequence[History]
    ) -> None:
        self._folder, self._states, self._histories = folder, states, histories
        self._unsaved: dict[int, None] = {}  # an ordered set
        self._paid_up_at = 0.0

    def mark(self, chain: int) -> None:
        """Note that a chain has moved on since its checkpoint."""
        self._unsaved[chain] = None

    def write_due(self, seconds: float) -> None:
        """Write as many checkpoints as WRITING_SHARE allows, after so many seconds of search."""
        while self._unsaved and time.monotonic() >= self._paid_up_at:
            began = time.monotonic()
            self._write_next(seconds)
            cost = time.monotonic() - began
            # Credit left unused is kept for a moment, as calls here may be far apart.
            self._paid_up_at = max(self._paid_up_at, began - 0.2) + cost / WRITING_SHARE

    def write_all(self, seconds: float) -> None:
        """Write every checkpoint that is not up to date."""
        while self._unsaved:
            self._write_next(seconds)

    def _write_next(self, seconds: float) -> None:
        chain = next(iter(self._unsaved))
        rows = [[round(at, 3), *map(_finite, sample)] for at, sample in self._histories[chain]]
        document = {
            "checks": CHECKS,
            "seconds": seconds,
            "state": self._states[chain].model_dump(),
            "history": {"columns": ["seconds", *Sample._fields], "rows": rows},
        }
        self._folder.write(self._folder.chain_file(chain), document, indent=None)
        del self._unsaved[chain]


def read_checkpoints(
    folder: RunFolder, settings: Settings
) -> tuple[list[ChainState], list[History], float]:
    """The states, their histories and the seconds searched. A chain with no file starts afresh."""
    states, seconds = settings.start_chains(), 0.0
    histories: list[History] = [[] for _ in states]
    for index, fresh in enumerate(states):
        path = folder.chain_file(index)
        if not path.exists():
            continue
        document = folder.read(path, REMEDY)
        try:
            state = ChainState.model_validate(document["state"])
            histories[index] = [(row[0], Sample(*row[1:])) for row in document["history"]["rows"]]
            seconds = max(seconds, float(document["seconds"]))
        except (ValueError, LookupError, TypeError):
            raise InputError(f"{path} is not a whole checkpoint; {REMEDY}") from None
        if (state.index, state.seed, state.method) != (index, fresh.seed, fresh.method):
            raise InputError(f"{path} belongs to another chain or run; {REMEDY}")
        states[index] = migrated_chain(state, document.get("checks"), fresh)
    return states, histories, seconds


def _finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    if number is None or not math.isfinite(number):
        return None
    return number
