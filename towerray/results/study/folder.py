"""The study folder. Its run folders are the record; the statistics are derived from them."""

from dataclasses import asdict
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from towerray.errors import InputError
from towerray.model import Problem
from towerray.problem import load_problem
from towerray.results.csv_text import csv_text
from towerray.results.files import json_text, replace_file
from towerray.results.folder import RunFolder
from towerray.results.run import CONFIRMED, INFEASIBLE
from towerray.results.stored import RunRecord, read_record
from towerray.results.study.outcome import FAILED, PENDING, SeedResult, Study
from towerray.results.study.plan import Job, Plan, optimize_options
from towerray.results.tables import Table


class _StudyRecord(BaseModel):
    format: Literal[1]
    plan: Plan
    runs: list[SeedResult]


class StudyFolder:
    def __init__(self, path: Path, problem: Problem, plan: Plan) -> None:
        self.path, self.problem, self.plan = path, problem, plan
        self.errors: dict[str, str] = {}  # by the folder of the run that failed

    @staticmethod
    def is_at(path: Path) -> bool:
        return (path / "study.json").is_file()

    @classmethod
    def open(cls, path: Path) -> "StudyFolder":
        record = read_record(path / "study.json", _StudyRecord)
        folder = cls(path, load_problem(path / "problem.json"), record.plan)
        folder.errors = {run.folder: run.error for run in record.runs if run.error}
        return folder

    def result(self, job: Job) -> SeedResult:
        try:
            record = read_record(RunFolder(self.path / job.folder).run_file, RunRecord)
        except InputError:
            record = None
        if record and record.status == "finished":
            status, error = CONFIRMED if record.feasible else INFEASIBLE, None
        else:
            record, error = None, self.errors.get(job.folder)
            status = FAILED if error else PENDING
        return SeedResult(
            seed=job.settings.seed,
            setting=job.setting,
            status=status,
            feasible=status == CONFIRMED,
            weight=record.weight if record else None,
            max_utilisation=record.max_utilisation if record else None,
            seconds=record.seconds if record else None,
            folder=job.folder,
            options=optimize_options(job.settings),
            error=error,
        )

    def read(self) -> Study:
        return Study(self.path, self.problem, self.plan, list(map(self.result, self.plan.jobs())))

    def write(self) -> Study:
        study = self.read()
        replace_file(self.path / "problem.json", json_text(dict(self.problem.document), None))
        replace_file(self.path / "study.json", json_text(study.as_dict()))
        replace_file(
            self.path / "study.csv", csv_text(Table("runs", list(map(asdict, study.runs))))
        )
        return study
