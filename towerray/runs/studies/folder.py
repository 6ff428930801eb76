"""The study folder. Its run folders are the record, and the statistics are derived from them."""

import math
import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Literal

from pydantic import BaseModel

from towerray.errors import InputError
from towerray.files.csv_text import csv_text
from towerray.model import Problem
from towerray.runs.folder import ResultFolder, RunFolder, versions
from towerray.runs.run import CONFIRMED, INFEASIBLE, Run, design_rank
from towerray.runs.stored import RunRecord, read_record
from towerray.runs.studies.outcome import FAILED, PENDING, SeedResult, Study
from towerray.runs.studies.plan import SeedRun, StudyPlan, optimize_options
from towerray.runs.studies.table import seed_table
from towerray.search.family import start_check
from towerray.verdict.check import Check


class _StudyRecord(BaseModel):
    format: Literal[1]
    problem_sha256: str
    plan: StudyPlan
    runs: list[SeedResult]


class StudyFolder(ResultFolder):
    """The folder of a study, which holds a run folder for each seed and setting."""

    kind = "study"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.table_file = path / "study.csv"

    def remove_results(self) -> None:
        """Remove the runs and the table too."""
        for run in map(RunFolder, self.path.glob("runs/*-seed*")):
            if run.holds_results():
                run.remove_all()
                for emptied in (run.path / "chains", run.path / "designs", run.path):
                    with suppress(OSError):
                        emptied.rmdir()
        self.table_file.unlink(missing_ok=True)
        super().remove_results()


def is_study(folder: Path | Collection[PurePosixPath]) -> bool:
    """Tell a study's folder from a run's: one on disk, or the names of the files in one."""
    record = StudyFolder(Path()).record_file.name
    if isinstance(folder, Path):
        return os.path.isfile(folder / record)
    return PurePosixPath(record) in folder


class StoredStudy:
    """A study's folder with its problem and its plan."""

    def __init__(self, folder: StudyFolder, problem: Problem, plan: StudyPlan) -> None:
        self.folder, self.problem, self.plan = folder, problem, plan
        self.errors: dict[str, str] = {}  # by the folder of the run that failed
        self._leading: Run | None = None  # the best of the runs that this process has made

    @cached_property
    def start(self) -> Check:
        """The check of the design that every run starts from."""
        return start_check(self.problem)

    @classmethod
    def create(
        cls,
        start: Check,
        plan: StudyPlan,
        out: Path | None,
        overwrite: bool,
        any_chains: bool = False,
    ) -> "StoredStudy":
        """Begin a study, or take up the one in `out` if this plan continues it."""
        problem = start.verdict.problem
        if out and not overwrite and StudyFolder(out).holds_results():
            overwrite = StudyFolder(out).is_only_claimed()
            if not overwrite:
                earlier = cls.load(out)
                plan = plan.as_sequel_of(earlier.plan, any_chains)
                differences = plan.differences(earlier.plan)
                earlier.folder.require_same(earlier.problem, problem, differences)
                earlier.plan = plan
                return earlier
        study = cls(StudyFolder.claim(out, f"{problem.name}-study", overwrite), problem, plan)
        study.start = start
        with study.folder.beginning():
            study.folder.write_problem(problem)
            study.write()
        return study

    @classmethod
    def load(cls, path: Path) -> "StoredStudy":
        """Read the study in `path`, and refuse one that cannot be carried on."""
        folder = StudyFolder(path)
        if folder.is_only_claimed():
            raise InputError(f"{path}: the study ended before it saved anything; start it again")
        record = read_record(folder.record_file, _StudyRecord)
        folder.require_problem(record.problem_sha256)
        study = cls(folder, folder.read_problem(), record.plan)
        study.errors = {run.folder: run.error for run in record.runs if run.error}
        return study

    def result(self, run: SeedRun) -> SeedResult:
        """Return how a run stands. One that was cut short has not had its budget: it is pending."""
        pending = SeedResult(
            seed=run.settings.seed,
            setting=run.setting,
            status=PENDING,
            feasible=False,
            weight=None,
            max_utilisation=None,
            seconds=None,
            folder=run.folder,
            options=optimize_options(run.settings),
            error=None,
        )
        record = None
        with suppress(InputError):
            record = read_record(RunFolder(self.folder.path / run.folder).record_file, RunRecord)
        if record and record.status == "finished":
            return replace(
                pending,
                status=CONFIRMED if record.feasible else INFEASIBLE,
                feasible=record.feasible,
                weight=record.weight,
                max_utilisation=record.max_utilisation,
                seconds=record.seconds,
                cost=record.cost,
            )
        error = self.errors.get(run.folder)
        if error or (record and record.status == "failed"):
            return replace(pending, status=FAILED, error=error)
        return pending

    def keep_if_leading(self, run: Run) -> None:
        """Keep a run that has just ended if it is the best so far, so as to hand its checks on."""
        if self._leading is None or _rank(run) < _rank(self._leading):
            self._leading = run

    def read(self) -> Study:
        """Return the study as its run folders have it."""
        results = list(map(self.result, self.plan.runs()))
        return Study(self.folder.path, self.problem, self.plan, results, self._leading)

    def write(self) -> Study:
        """Write study.json, study.csv and best.json from the run folders; return the study."""
        study, folder = self.read(), self.folder
        provenance = {"versions": versions(), "problem_sha256": folder.problem_digest()}
        folder.write(folder.record_file, study.as_dict() | provenance)
        folder.replace(folder.table_file, csv_text(seed_table(study)))
        if study.leader and study.feasible:
            best = RunFolder(folder.path / study.leader.folder).best_file
            folder.write(folder.best_file, folder.read(best, "delete its folder, and resume"))
        else:
            folder.best_file.unlink(missing_ok=True)
        return study


def _rank(run: Run) -> tuple[bool, float, int]:
    """The order of `Study.leader`, in which the earlier seed wins a tie."""
    if run.final is None:
        return True, math.inf, run.settings.seed
    return *design_rank(run.final), run.settings.seed
