"""Each chain's state and history on disk, from which a run carries on exactly where it was."""

import math
import time
from collections.abc import Sequence

from towerray.errors import InputError
from towerray.runs.folder import RunFolder
from towerray.runs.settings import Settings
from towerray.search.state import ChainState, Sample

History = list[tuple[float, Sample]]  # each sample with the search's elapsed seconds
WRITING_SHARE = 0.1  # of the coordinator's time, at most, however many chains there are
REMEDY = "delete it to start that chain again"


class Checkpointer:
    """Writes the chains that have moved on, the one that has waited longest first."""

    def __init__(
        self, folder: RunFolder, states: Sequence[ChainState], histories: Sequence[History]
    ) -> None:
        self._folder, self._states, self._histories = folder, states, histories
        self._unsaved: dict[int, None] = {}  # an ordered set
        self._paid_up_at = 0.0

    def mark(self, chain: int) -> None:
        self._unsaved[chain] = None

    def write_due(self, seconds: float) -> None:
        while self._unsaved and (began := time.monotonic()) >= self._paid_up_at:
            self._write_next(seconds)
            cost = time.monotonic() - began
            # Credit left unused is kept for a moment, as calls here may be far apart.
            self._paid_up_at = max(self._paid_up_at, began - 0.2) + cost / WRITING_SHARE

    def write_all(self, seconds: float) -> None:
        while self._unsaved:
            self._write_next(seconds)

    def _write_next(self, seconds: float) -> None:
        chain = next(iter(self._unsaved))
        rows = [[round(at, 3), *map(_finite, sample)] for at, sample in self._histories[chain]]
        document = {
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
        # Format 1 stored 400 `trials` for exact chains that made 4, so the run's settings decide.
        states[index] = state.model_copy(update={"parameters": fresh.parameters})
    return states, histories, seconds


def _finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    return number if number is not None and math.isfinite(number) else None
