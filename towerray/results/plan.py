"""A run as its folder defines it. Starting, resuming and submitting one all begin here."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from towerray.errors import InputError
from towerray.mechanics.reference import solve
from towerray.problem import load_problem
from towerray.results.check import Check
from towerray.results.files import FORMAT
from towerray.results.folder import RunFolder
from towerray.results.run import Run
from towerray.results.settings import Settings
from towerray.rules.assessment import assess


@dataclass(frozen=True, eq=False)
class Plan:
    folder: RunFolder
    start: Check
    settings: Settings
    digest: str  # of problem.json, since a checkpoint means nothing to another problem
    record: Mapping[str, Any] = field(default_factory=dict)  # run.json, as it was found

    @classmethod
    def create(cls, start: Check, settings: Settings, out: Path | None, overwrite: bool) -> "Plan":
        """Make the folder of a run that has not taken a step."""
        problem = start.problem
        folder = RunFolder.claim(out, problem.name, overwrite)
        plan = cls(folder, start, settings, _digest(problem.document))
        folder.write_problem(problem)
        plan.write_status("pending")
        return plan

    @classmethod
    def load(cls, path: Path) -> "Plan":
        folder = RunFolder(path)
        if not folder.holds_a_run():
            raise InputError(f"{path} is not a run folder; give the folder that holds run.json")
        record = folder.read(folder.run_file, "start the run again")
        if not isinstance(record.get("settings"), dict):
            raise InputError(f"{path}: the run ended before it saved anything; start it again")
        digest = _digest(folder.read(folder.problem_file, "start the run again"))
        if digest != record.get("problem_sha256"):
            raise InputError(
                f"{folder.problem_file} has changed since the run began; "
                "undo the change, or optimize that file as a new run"
            )
        problem = load_problem(folder.problem_file)
        try:
            settings = Settings.resolve(problem, **record["settings"])
        except InputError as error:
            raise InputError(f"{folder.run_file}: settings: {error}") from None
        design = problem.start_design()
        start = Check(problem, assess(problem, design, solve(problem, design)))
        return cls(folder, start, settings, digest, record)

    def with_options(self, **options: Any) -> "Plan":
        """The same run with other settings, such as `workers`. None changes nothing."""
        given = {name: value for name, value in options.items() if value is not None}
        settings = Settings.resolve(self.start.problem, **(self.settings.model_dump() | given))
        return replace(self, settings=settings)

    def write_status(self, status: str) -> None:
        self.folder.write_status(status, self.settings, problem_sha256=self.digest)

    def write_outcome(self, run: Run) -> None:
        self.folder.write_outcome(run, problem_sha256=self.digest)


def _digest(document: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps({"format": FORMAT, **document}).encode()).hexdigest()
