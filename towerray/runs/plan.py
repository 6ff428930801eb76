"""A run as its folder defines it. Starting, resuming and submitting one all begin here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from towerray.errors import InputError
from towerray.model import Problem
from towerray.runs.folder import RunFolder
from towerray.runs.run import Run
from towerray.runs.settings import Settings
from towerray.search.family import start_check
from towerray.verdict.check import Check


@dataclass(frozen=True, eq=False)
class Plan:
    """What a run is to do, and where. `start` is the check of its start design."""

    folder: RunFolder
    start: Check
    settings: Settings
    digest: str  # of problem.json, since a checkpoint means nothing to another problem
    record: Mapping[str, Any] = field(default_factory=dict)  # run.json, as it was found

    @property
    def problem(self) -> Problem:
        """The problem as it was given, before any layout is chosen."""
        return self.start.verdict.problem

    @classmethod
    def create(cls, start: Check, settings: Settings, out: Path | None, overwrite: bool) -> "Plan":
        """Make the folder of a run that has not taken a step."""
        problem = start.verdict.problem
        folder = RunFolder.claim(out, problem.name, overwrite)
        with folder.beginning():
            folder.write_problem(problem)
            plan = cls(folder, start, settings, folder.problem_digest())
            plan.write_status("pending")
        return plan

    @classmethod
    def take_up(cls, start: Check, settings: Settings, out: Path, any_chains: bool) -> "Plan":
        """The run in `out` if it has this problem and these settings, or else a first run there."""
        folder = RunFolder(out)
        if not folder.holds_results() or folder.is_only_claimed():
            return cls.create(start, settings, out, overwrite=folder.is_only_claimed())
        earlier = cls.load(out)
        settings = settings.as_sequel_of(earlier.settings, any_chains)
        differences = settings.differences(earlier.settings)
        folder.require_same(earlier.problem, start.verdict.problem, differences)
        return replace(earlier, settings=settings)

    @classmethod
    def load(cls, path: Path) -> "Plan":
        """Read the plan of the run in `path`, and refuse a folder that cannot be carried on."""
        folder = RunFolder(path)
        if not folder.holds_results():
            raise InputError(f"{path} is not a run folder; give one with run.json or study.json")
        record = {}
        if not folder.is_only_claimed():
            record = folder.read(folder.record_file, "start the run again")
        if not isinstance(record.get("settings"), dict):
            raise InputError(f"{path}: the run ended before it saved anything; start it again")
        folder.require_problem(record.get("problem_sha256"))
        problem = folder.read_problem()
        try:
            settings = Settings.resolve(problem, **record["settings"])
        except InputError as error:
            raise InputError(f"{folder.record_file}: settings: {error}") from None
        start = start_check(problem)
        return cls(folder, start, settings, record["problem_sha256"], record)

    def with_options(self, **options: Any) -> "Plan":
        """The same run with other settings, such as `workers`. None changes nothing."""
        given = {name: value for name, value in options.items() if value is not None}
        settings = Settings.resolve(self.problem, **(self.settings.model_dump() | given))
        return replace(self, settings=settings)

    def write_status(self, status: str) -> None:
        """Write run.json without an outcome."""
        self.folder.write_status(status, self.settings, problem_sha256=self.digest)

    def write_outcome(self, run: Run) -> None:
        """Write run.json and best.json for a run that has ended."""
        self.folder.write_outcome(run, problem_sha256=self.digest)
