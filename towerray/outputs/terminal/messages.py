"""The short answers of the commands that neither check nor search, and the remarks of all."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

from towerray.model.table import Column, Table, number_column, prose_column
from towerray.outputs.terminal.console import new_console, print_table, say

if TYPE_CHECKING:
    from towerray.files.imported import Imported
    from towerray.runs.job import Job


def print_examples(examples: Mapping[str, str]) -> None:
    """List the shipped problems, each with its description."""
    columns = [Column("example", list(examples)), prose_column("what_it_is", [*examples.values()])]
    print_table(new_console(), Table("examples", columns))


def print_written(path: Path) -> None:
    """Name a file or a folder that a command wrote."""
    say(new_console(), f"Wrote {path}")


def print_imported(imported: Imported) -> None:
    """Say what an import found, and what it could not settle."""
    console = new_console()
    columns = [
        Column("found", [name.replace("_", " ") for name in imported.counts]),
        number_column("count", list(imported.counts.values())),
    ]
    print_table(console, Table("found", columns))
    say(console)
    print_remarks(console, imported.notes, imported.other_warnings)
    print_unresolved(console, imported.unresolved)
    print_written(imported.path)


def print_jobs(jobs: Sequence[Job]) -> None:
    """List a cluster's jobs."""
    columns = [
        Column("job", [job.id for job in jobs]),
        Column("problem", [job.problem for job in jobs]),
        Column("state", [job.state for job in jobs]),
        number_column("seconds", [job.seconds for job in jobs], format=",.0f"),
    ]
    print_table(new_console(), Table("jobs", columns))


def print_job(job: Job) -> None:
    """Say how one job stands, with the last lines of its log."""
    console = new_console()
    say(console, f"{job.id}: {job.state}, {job.seconds:,.0f} s", "bold")
    for line in job.latest:
        say(console, f"  {line}")
    if job.failure:
        say(console, f"The job failed: {job.failure}")


def print_remarks(console: Console, notes: Sequence[str], warnings: Sequence[str]) -> None:
    """Print notes, and then warnings."""
    for note in notes:
        say(console, f"Note: {note}")
    for warning in warnings:
        say(console, f"Warning: {warning}", "yellow")


def print_unresolved(console: Console, entries: Sequence[str]) -> None:
    """Print what was dropped or guessed, and so blocks a pass."""
    for entry in entries:
        say(console, f"Unresolved: {entry}", "red")
