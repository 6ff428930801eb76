"""A run read back from its folder. Its designs are analysed afresh, not taken on trust."""

import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from towerray.errors import InputError
from towerray.model import Floats, Problem
from towerray.problem.built import built_from
from towerray.problem.designs import read_design
from towerray.runs.folder import RunFolder
from towerray.runs.run import FAILED_CONFIRMATION, ChainResult, Run
from towerray.runs.settings import Settings
from towerray.search.family import start_check
from towerray.verdict.check import Check, analysed

Record = TypeVar("Record", bound=BaseModel)
Curves = dict[str, Floats]  # a chain's history by column; what is unknown is NaN


class RunRecord(BaseModel):
    """What run.json holds."""

    format: Literal[1]
    status: str
    versions: dict[str, str]
    settings: Settings
    feasible: bool = False
    weight: float | None = None
    cost: float | None = None
    max_utilisation: float | None = None
    chain: int | None = None
    chains: list[ChainResult] = []
    layouts: list[dict[str, Any]] = []
    workers: int | None = None
    seconds: float | None = None
    analysis: str = "local"
    nodes: dict[str, int] = {}
    lost_slices: int = 0
    problem_sha256: str


class _History(BaseModel):
    columns: list[str]
    rows: list[list[float | None]]


class _ChainRecord(BaseModel):
    history: _History


def read_record(path: Path, kind: type[Record]) -> Record:
    """Read a JSON file as a record of this `kind`, or raise InputError."""
    try:
        return kind.model_validate_json(path.read_bytes())
    except OSError as error:
        cause = error.strerror
    except ValidationError as error:
        first = error.errors()[0]
        cause = ": ".join([*map(str, first["loc"]), first["msg"]])
    raise InputError(f"cannot read {path}: {cause}; give a folder as this towerray wrote it")


class StoredRun:
    """A run's folder, whose problem and designs are read and analysed when first asked for."""

    def __init__(self, path: Path) -> None:
        self.folder = RunFolder(path)
        self.record = read_record(self.folder.record_file, RunRecord)

    @classmethod
    def of(cls, run: Run) -> "StoredRun":
        """Return the folder of a run that has just ended, with the checks that the run made."""
        stored = cls(run.folder)
        stored.problem = run.start.verdict.problem
        stored.start, stored.final = run.start, run.final
        return stored

    @cached_property
    def problem(self) -> Problem:
        """The run's problem, unless its file has been changed."""
        self.folder.require_problem(self.record.problem_sha256)
        return self.folder.read_problem()

    @cached_property
    def start(self) -> Check:
        """The check of the start design."""
        return start_check(self.problem)

    @cached_property
    def final(self) -> Check | None:
        """The check of the winner, or else of the design nearest to passing."""
        record = self.record
        if record.chain is None:
            return None
        file = self.folder.design_file(record.chain)
        if record.feasible:
            file = self.folder.best_file
        return analysed(*built_from(self.problem, *read_design(file)))

    @property
    def confirmed(self) -> bool:
        """Whether the run confirmed a design, and the one on disk passes at that weight."""
        return bool(self.final and self.final.feasible and self._weighs_as_recorded)

    @property
    def outdated(self) -> bool:
        """Whether the design on disk has the confirmed weight, but fails the present checks."""
        return self._weighs_as_recorded and not self.confirmed

    @property
    def _weighs_as_recorded(self) -> bool:
        weight, final = self.record.weight, self.final
        return bool(weight and final and math.isclose(final.weight, weight))

    def as_run(self) -> Run:
        """The run as `optimize` returned it, but confirmed only if its design still is."""
        record, chains = self.record, list(self.record.chains)
        if record.chain is not None and not 0 <= record.chain < len(chains):
            raise InputError(
                f"{self.folder.record_file} is damaged: it lacks chain {record.chain}; "
                "give a folder as this towerray wrote it"
            )
        if record.feasible and record.chain is not None and self.final and not self.confirmed:
            reason = "best.json has changed since the run"
            if self.outdated:
                reason = f"it fails the present checks: {self.final.obstacle}"
            chains[record.chain] = replace(
                chains[record.chain], verdict=FAILED_CONFIRMATION, reason=reason
            )
        return Run(
            folder=self.folder.path,
            settings=record.settings,
            start=self.start,
            chains=tuple(chains),
            chain=record.chain,
            final=self.final,
            workers=record.workers or 0,
            seconds=record.seconds or 0.0,
            status=record.status,
            analysis=record.analysis,
            nodes=record.nodes,
            lost_slices=record.lost_slices,
            layouts=record.layouts,
        )

    def curves(self, chain: int) -> Curves | None:
        """Return a chain's history, or None if it has none."""
        path = self.folder.chain_file(chain)
        if not path.exists():
            return None
        history = read_record(path, _ChainRecord).history
        if not history.rows:
            return None
        return dict(zip(history.columns, np.array(history.rows, float).T, strict=True))

    def lightest_so_far(self) -> tuple[Floats, Floats]:
        """Seconds of search, and the mass of the lightest passing design by then, or infinity."""
        chains = [c for c in map(self.curves, range(self.record.settings.chains)) if c]
        seconds = np.concatenate([[0.0], *(chain["seconds"] for chain in chains)])
        masses = np.concatenate([[np.inf], *(chain["best_mass"] for chain in chains)])
        order = np.argsort(seconds, kind="stable")
        return seconds[order], np.fmin.accumulate(masses[order])
