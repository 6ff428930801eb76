"""The commands: each parses its options, calls the library and prints."""

import atexit
import gc
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import towerray
from towerray.outputs.terminal.console import outliving_its_terminal
from towerray.outputs.terminal.messages import print_examples, print_written
from towerray.runs.workers.process import ending_signals

from . import checks, imports, jobs, outputs, preparing, searches, views
from .help import CommandsByJob
from .options import Overwrite, ProblemName
from .outcome import exit_status, print_json

app = typer.Typer(
    cls=CommandsByJob,
    help="Find the lightest steel lattice tower that passes every check.",
    epilog="Exit status: 0 feasible, 1 infeasible, 2 bad input, 3 run failed, 130 interrupted.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (checks, imports, preparing, views, searches, outputs, jobs):
    app.add_typer(module.commands)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"towerray {towerray.__version__}")
        raise typer.Exit()


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
@exit_status()
def examples() -> None:
    """List the shipped problems."""
    print_examples(towerray.examples())


@app.command()
@exit_status()
def init(
    example: Annotated[str, Argument(metavar="EXAMPLE", help="See `towerray examples`.")],
    file: Annotated[Path | None, Argument(metavar="[FILE]", help="Default: EXAMPLE.yaml.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Copy an example, to edit as your own problem."""
    print_written(towerray.init(example, file, overwrite=overwrite))


@app.command()
@exit_status()
def outline(
    problem: ProblemName,
    out: Annotated[Path, Option(metavar="FILE", help="The problem file to write.")],
    overwrite: Overwrite = False,
) -> None:
    """Write out the tower that a line's data imply, as a file to edit."""
    print_written(towerray.outline(problem, out, overwrite=overwrite))


@app.command()
@exit_status()
def schema() -> None:
    """Print the JSON Schema of a problem file."""
    print_json(towerray.schema())


def main() -> None:
    """Run the command line, in a process that it may set up as it needs."""
    for number in ending_signals():
        signal.signal(number, signal.default_int_handler)  # tidy up as after Ctrl-C
    sys.stdout, sys.stderr = map(outliving_its_terminal, (sys.stdout, sys.stderr))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Loading the libraries makes many lasting objects. At its default pace the collector
    # would go through them again and again, and once more at the exit.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    # pydantic would search every installed package for plugins, and the commands use none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    app(prog_name="towerray")
