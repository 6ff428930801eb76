"""The folders of results: their layout, and the rule that none is ever replaced unasked."""

import hashlib
import json
import platform
import re
import shlex
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any, ClassVar, Self

from towerray.errors import InputError, RunError
from towerray.files.atomic import FORMAT, json_text, replace_file
from towerray.files.locks import lock_folder
from towerray.model import Design, Problem
from towerray.problem import design_document, load_problem
from towerray.problem.documents import stored_document
from towerray.problem.migrations import comparable
from towerray.problem.reading import with_stored_tower
from towerray.problem.specification import specification_of
from towerray.runs.run import Run
from towerray.runs.settings import Settings
from towerray.verdict.check import Check

RECORDED_PACKAGES = ("towerray", "numpy", "scipy", "numba", "ray")
REPORT_NAME = "report.html"


class ResultFolder:
    """What the folder of a run and that of a study have in common."""

    kind: ClassVar[str]

    def __init__(self, path: Path) -> None:
        self.path = path
        self.best_file = path / "best.json"
        self.record_file = path / f"{self.kind}.json"
        self.problem_file = path / "problem.json"
        self.tower_file = path / "tower.json"
        self._was_empty = False

    @classmethod
    def claim(cls, path: Path | None, name: str, overwrite: bool) -> Self:
        """Take `path`, or else the first free of runs/NAME, runs/NAME-2, ..."""
        try:
            folder = cls(path or _new_default_folder(name))
            folder._claim(overwrite)
        except OSError as error:
            raise InputError(
                f"--out: cannot write {error.filename}: {error.strerror}; choose another folder"
            ) from None
        with folder.beginning():
            folder.write(folder.record_file, {"status": "pending", "versions": versions()})
        return folder

    def _claim(self, overwrite: bool) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"--out: {self.path} is a file; give a new or empty folder")
        self.path.mkdir(parents=True, exist_ok=True)
        if any(self.path.iterdir()):
            if not self.holds_results():
                raise InputError(
                    f"--out: {self.path} holds files that are not a {self.kind}; "
                    "give a new or empty folder"
                )
            if not overwrite:
                raise InputError(
                    f"--out: {self.path} holds an earlier {self.kind}; "
                    "choose another folder, or pass --overwrite to replace it"
                )
            with self.locked():
                self.record_file.write_bytes(b"")
                self.remove_results()
        else:
            self.record_file.touch(exist_ok=False)  # which only one of two racing runs can do
            self._was_empty = True

    @contextmanager
    def beginning(self) -> Iterator[None]:
        """If the first files cannot be written, a folder that was empty is left empty."""
        try:
            yield
        except RunError:
            if self._was_empty:
                with suppress(OSError):
                    self.remove_all()
            raise

    def holds_results(self) -> bool:
        """Whether its record is towerray's. An empty one is a claim, which needs no room."""
        try:
            text = self.record_file.read_bytes()
            return not text or "towerray" in json.loads(text)["versions"]
        except (OSError, ValueError, KeyError, TypeError):
            return False

    def is_only_claimed(self) -> bool:
        """Whether whatever claimed it ended before it had saved its settings."""
        if not self.holds_results():
            return False
        record = json.loads(self.record_file.read_bytes() or "{}")
        return bool(record.keys() <= {"format", "status", "versions"})

    def require_same(self, stored: Problem, given: Problem, differences: list[str]) -> None:
        """Refuse to carry on with another problem, or with settings that have `differences`."""
        old: Mapping[str, Any] = stored_document(stored)
        new: Mapping[str, Any] = json.loads(json.dumps(stored_document(given)))
        if given.specification.is_drawn:
            content = self.read(self.problem_file, "start again")
            old, new = comparable(old, content), comparable(new, content)
        keys = [key for key in {**old, **new} if key != "warnings" and old.get(key) != new.get(key)]
        if keys:
            differences = [f"the problem differs in {', '.join(keys)}", *differences]
        if differences:
            raise InputError(
                f"--out: {self.path} holds an earlier {self.kind} that this one cannot carry on: "
                f"{'; '.join(differences)}; choose another folder, or pass only --overwrite "
                f"to replace it, or carry it on as it is with `{self.resume_command}`"
            )

    @property
    def resume_command(self) -> str:
        """The command that carries this folder on."""
        return shlex.join(["towerray", "resume", str(self.path)])

    def remove_results(self) -> None:
        """Remove what towerray writes, but for the record and the problem, which are replaced."""
        for path in (self.best_file, self.path / REPORT_NAME, self.tower_file):
            path.unlink(missing_ok=True)

    def remove_all(self) -> None:
        """Remove all that towerray writes, and nothing else."""
        self.remove_results()
        self.problem_file.unlink(missing_ok=True)
        self.record_file.unlink(missing_ok=True)

    def problem_digest(self) -> str:
        """Return the SHA-256 of the content of problem.json, whatever its spacing."""
        document = self.read(self.problem_file, f"start the {self.kind} again")
        return hashlib.sha256(json.dumps(document).encode()).hexdigest()

    def require_problem(self, digest: str | None) -> None:
        """Refuse a problem.json that has changed, as the checkpoints would mean nothing to it."""
        if digest != self.problem_digest():
            raise InputError(
                f"{self.problem_file} has changed since the {self.kind} began; "
                f"undo the change, or give that file to a new {self.kind}"
            )

    def write_problem(self, problem: Problem) -> None:
        """Store the problem, and beside a tower that is written node by node, its modules."""
        document, tower = stored_document(problem), specification_of(problem).file.tower
        self.write(self.problem_file, document, indent=None)
        if tower and "truss" in document:
            record = {"problem_sha256": self.problem_digest(), "tower": tower.as_written()}
            self.write(self.tower_file, record, indent=None)

    def read_problem(self) -> Problem:
        """The stored problem, with its modules unless it has been edited since."""
        problem = load_problem(self.problem_file)
        if not self.tower_file.exists():
            return problem
        record = self.read(self.tower_file, "delete it")
        if record.get("problem_sha256") != self.problem_digest():
            return problem
        return with_stored_tower(problem, record.get("tower"), str(self.tower_file))

    def write(self, path: Path, document: Mapping[str, Any], indent: int | None = 2) -> None:
        """Replace a file of the folder by this document as JSON, with its format."""
        self.replace(path, json_text({"format": FORMAT, **document}, indent))

    def replace(self, path: Path, text: str) -> None:
        """Replace a file of the folder at one stroke, or raise RunError."""
        try:
            path.parent.mkdir(exist_ok=True)
            replace_file(path, text)
        except OSError as error:
            remedy = "make room, or choose another --out"
            if any(self.path.glob("**/chains/*.json")):
                resume = self.resume_command
                remedy = f"the last good checkpoint is kept: make room, then run `{resume}`"
            raise RunError(f"cannot write {path}: {error.strerror}; {remedy}") from None

    def read(self, path: Path, remedy: str) -> dict[str, Any]:
        """Read a JSON file of the folder. An error ends with `remedy`."""
        try:
            document = json.loads(path.read_bytes())
            found = document["format"]
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}; {remedy}") from None
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged; {remedy}") from None
        if found != FORMAT:
            raise InputError(f"{path} has format {found!r}; use the towerray that wrote it")
        return dict(document)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep a second coordinator out. The system lifts the lock if this process dies."""
        with ExitStack() as stack:
            try:
                stack.enter_context(lock_folder(self.path))
            except BlockingIOError:
                raise InputError(
                    f"{self.path} is in use by a {self.kind} that is still going; "
                    "wait for it, or stop it"
                ) from None
            except OSError:
                pass  # a disk without locks is better than no run
            yield


class RunFolder(ResultFolder):
    """The folder of one run."""

    kind = "run"

    @property
    def layout_file(self) -> Path:
        """The checkpoint of the search for a layout."""
        return self.path / "layout.json"

    def remove_results(self) -> None:
        """Remove the checkpoints and the designs too."""
        for path in (*self.path.glob("chains/*.json"), *self.path.glob("designs/*.json")):
            if path.stem.isdigit():
                path.unlink(missing_ok=True)
        self.layout_file.unlink(missing_ok=True)
        super().remove_results()

    def chain_file(self, chain: int) -> Path:
        """Return the path of a chain's checkpoint."""
        return self.path / "chains" / f"{chain}.json"

    def design_file(self, chain: int) -> Path:
        """Return the path of a chain's best design."""
        return self.path / "designs" / f"{chain}.json"

    def write_status(self, status: str, settings: Settings, **outcome: Any) -> None:
        """Write run.json."""
        record = {"status": status, "versions": versions(), "settings": settings.model_dump()}
        self.write(self.record_file, record | outcome)

    def write_design(self, chain: int, problem: Problem, design: Design) -> Path:
        """Write a chain's best design, and return its path."""
        self.write(self.design_file(chain), design_document(problem, design))
        return self.design_file(chain)

    def write_outcome(self, run: Run, **extra: Any) -> None:
        """Write best.json if the run has a winner, and then run.json."""
        if run.best is not None:
            self.write(self.best_file, _best_document(run.best))
        else:
            self.best_file.unlink(missing_ok=True)  # of the same run, before it was resumed
        outcome = {k: v for k, v in run.as_dict().items() if k not in ("folder", "settings")}
        self.write_status(settings=run.settings, **extra, **outcome)

    def remove_partial_files(self) -> None:
        """Remove what a process that was killed in the middle of a write has left."""
        for folder in (self.path, self.path / "chains", self.path / "designs"):
            for path in folder.glob(".*.partial"):
                path.unlink(missing_ok=True)


def _best_document(best: Check) -> dict[str, Any]:
    """Return what best.json holds: the winner's figures, and its design."""
    factor = best.stability.buckling_factor
    if factor:  # rounded, since an eigensolver's last digits may depend on the process that ran it
        factor = float(f"{factor:.5g}")
    estimates = {"cost": best.cost, "costs": best.costs, "weight_estimate": best.weight_estimate}
    return {
        "weight": best.weight,
        "max_utilisation": best.max_utilisation,
        "buckling_factor": factor,
        **{key: estimate for key, estimate in estimates.items() if estimate},
        **best.design,
    }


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


def versions() -> dict[str, str]:
    """Return the versions of Python and of the packages that a result may depend on."""
    return {name: version(name) for name in RECORDED_PACKAGES} | {
        "python": platform.python_version()
    }
