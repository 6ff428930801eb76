"""How a command ends: what it prints, and its exit status."""

from __future__ import annotations

import json
import os
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

import towerray
from towerray.errors import InputError, Interrupted, TowerrayError
from towerray.model.text import printable
from towerray.outputs.terminal.console import printable_lines
from towerray.outputs.terminal.progress import progress_display, study_display

if TYPE_CHECKING:
    from towerray.runs.run import Run
    from towerray.runs.studies.outcome import Study

INFEASIBLE, BAD_INPUT, FAILED, INTERRUPTED = 1, 2, 3, 130


@contextmanager
def exit_status() -> Iterator[None]:
    """Turn every error into a message and a status. A crash must not read as 1, infeasible."""
    try:
        yield
    except (typer.Exit, BrokenPipeError):
        raise
    except KeyboardInterrupt:
        typer.echo("Interrupted.", err=True)
        raise typer.Exit(INTERRUPTED) from None
    except Exception as error:
        message = str(error)
        if not isinstance(error, TowerrayError):
            if os.environ.get("TOWERRAY_DEBUG"):
                raise
            message = f"unexpected {error!r}; set TOWERRAY_DEBUG=1 for a traceback"
        typer.echo("Error: " + printable_lines(message), err=True)
        if isinstance(error, InputError):
            raise typer.Exit(BAD_INPUT) from None
        raise typer.Exit(FAILED) from None


def print_json(document: Any) -> None:
    """Print a result as `--json` gives it."""
    typer.echo(json.dumps(document, indent=2))


def search(
    call: Callable[[Callable[[Any], None]], Run | Study],
    as_json: bool = False,
    study: bool = False,
    infeasible: int = INFEASIBLE,
) -> None:
    """Show the progress of a run or a study, then its outcome, be it only the best so far."""
    display = study_display if study else progress_display
    try:
        with display() as progress:
            run = call(progress)
        code = 0 if run.feasible else infeasible
    except Interrupted as interruption:
        run, code = interruption.run, INTERRUPTED
    if as_json:
        print_json(run.as_dict())
    else:
        _print_outcome(run)
    if run.status in ("interrupted", "unfinished"):
        command = shlex.join(["towerray", "resume", str(run.folder)])
        typer.echo(printable(f"Interrupted. To carry on: {command}"), err=True)
    raise typer.Exit(code)


def _print_outcome(outcome: Run | Study) -> None:
    # These are too slow to load for every command.
    from towerray.outputs.terminal.run import print_run
    from towerray.outputs.terminal.study import print_study
    from towerray.runs.run import Run

    if isinstance(outcome, Run):
        print_run(outcome)
    else:
        print_study(outcome)


def carry_on(
    folder: Path, as_json: bool = False, infeasible: int = INFEASIBLE, **options: Any
) -> None:
    """Resume the run or the study in a folder, and show it as `search` does."""
    from towerray.runs.studies.folder import is_study

    search(
        lambda shown: towerray.resume(folder, progress=shown, **options),
        as_json,
        is_study(folder),
        infeasible,
    )
