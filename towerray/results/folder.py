"""The run folder: its layout, and the rule that an earlier run is never replaced unasked."""

import json
import math
import platform
import re
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any

from towerray.errors import InputError, RunError
from towerray.model import Design, Problem
from towerray.problem import design_document
from towerray.results.check import Check
from towerray.results.files import FORMAT, json_text, replace_file
from towerray.results.run import Run
from towerray.results.settings import Settings
from towerray.search.state import ChainState, Sample

RECORDED_PACKAGES = ("towerray", "numpy", "scipy", "numba", "ray")
History = Sequence[tuple[float, Sample]]  # each sample with the search's elapsed seconds


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.best_file = path / "best.json"
        self.run_file = path / "run.json"
        self.problem_file = path / "problem.json"

    @classmethod
    def claim(cls, path: Path | None, name: str, overwrite: bool) -> "RunFolder":
        """Take `path`, or else the first free of runs/NAME, runs/NAME-2, ..."""
        try:
            folder = cls(_new_default_folder(name) if path is None else path)
            folder._claim(overwrite)
        except OSError as error:
            raise InputError(
                f"--out: cannot write {error.filename}: {error.strerror}; choose another folder"
            ) from None
        return folder

    def _claim(self, overwrite: bool) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"--out: {self.path} is a file; give a new or empty folder")
        self.path.mkdir(parents=True, exist_ok=True)
        if any(self.path.iterdir()):
            if not self._holds_a_run():
                raise InputError(
                    f"--out: {self.path} holds files that are not a run; give a new or empty folder"
                )
            if not overwrite:
                raise InputError(
                    f"--out: {self.path} holds an earlier run; "
                    "choose another folder, or pass --overwrite to replace it"
                )
            self._remove_run()
        # Only one of two runs that race for the folder can create this file.
        with self.run_file.open("x", encoding="utf-8") as file:
            file.write(json_text({"format": FORMAT, "status": "running", "versions": _versions()}))

    def _holds_a_run(self) -> bool:
        try:
            return "towerray" in json.loads(self.run_file.read_bytes())["versions"]
        except (OSError, ValueError, KeyError, TypeError):
            return False

    def _remove_run(self) -> None:
        """Remove what a run writes and nothing else. `problem.json` is replaced in place."""
        numbered = [*self.path.glob("chains/*.json"), *self.path.glob("designs/*.json")]
        for path in (self.best_file, *(p for p in numbered if p.stem.isdigit()), self.run_file):
            path.unlink(missing_ok=True)

    def design_file(self, chain: int) -> Path:
        return self.path / "designs" / f"{chain}.json"

    def write_problem(self, problem: Problem) -> None:
        self._write(self.problem_file, problem.document, indent=None)

    def write_status(self, status: str, settings: Settings, **outcome: Any) -> None:
        record = {"status": status, "versions": _versions(), "settings": settings.model_dump()}
        self._write(self.run_file, record | outcome)

    def write_chain(self, state: ChainState, history: History) -> None:
        rows = [[round(seconds, 3), *map(_finite, sample)] for seconds, sample in history]
        document = {
            "state": state.model_dump(mode="json"),
            "history": {"columns": ["seconds", *Sample._fields], "rows": rows},
        }
        self._write(self.path / "chains" / f"{state.index}.json", document, indent=None)

    def write_design(self, chain: int, problem: Problem, design: Design) -> Path:
        self._write(self.design_file(chain), design_document(problem, design))
        return self.design_file(chain)

    def write_outcome(self, run: Run) -> None:
        if run.best is not None:
            self._write_best(run.best)
        outcome = {k: v for k, v in run.as_dict().items() if k not in ("folder", "settings")}
        self.write_status("finished", run.settings, **outcome)

    def _write_best(self, best: Check) -> None:
        figures = {"weight": best.weight, "max_utilisation": best.max_utilisation}
        self._write(self.best_file, figures | best.design)

    def _write(self, path: Path, document: Mapping[str, Any], indent: int | None = 2) -> None:
        try:
            path.parent.mkdir(exist_ok=True)
            replace_file(path, json_text({"format": FORMAT, **document}, indent))
        except OSError as error:
            raise RunError(
                f"cannot write {path}: {error.strerror}; make room, or choose another --out"
            ) from None


def _new_default_folder(name: str) -> Path:
    stem = re.sub(r"[^\w-]+", "-", name)[:40].strip("-") or "run"
    Path("runs").mkdir(exist_ok=True)
    numbers = count(2)
    path = Path("runs", stem)
    while True:
        try:
            path.mkdir()
            return path
        except FileExistsError:
            path = Path("runs", f"{stem}-{next(numbers)}")


def _versions() -> dict[str, str]:
    return {name: version(name) for name in RECORDED_PACKAGES} | {
        "python": platform.python_version()
    }


def _finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    return number if number is not None and math.isfinite(number) else None
