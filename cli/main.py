"""The commands: each parses its options, calls the library and prints."""

import json
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import towerray
from towerray.errors import InputError, TowerrayError

from . import summaries
from .progress import progress_display
from .terminal import printable

INFEASIBLE, BAD_INPUT, FAILED, INTERRUPTED = 1, 2, 3, 130

app = typer.Typer(
    help="Find the lightest steel lattice tower that passes every check.",
    epilog="Exit status: 0 feasible, 1 infeasible, 2 bad input, 3 run failed, 130 interrupted.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

ProblemName = Annotated[
    str, Argument(metavar="PROBLEM", help="A problem file, or an example such as tower220.")
]
DesignFile = Annotated[
    Path | None,
    Option(metavar="FILE", help="A design, such as a run's best.json. Default: the start design."),
]
AsJson = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace what is already there.")]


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
        typer.echo("Error: " + "\n".join(map(printable, message.split("\n"))), err=True)
        raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else FAILED) from None


def _print_json(document: Any) -> None:
    typer.echo(json.dumps(document, indent=2))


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
    summaries.print_examples(towerray.examples())


@app.command()
@exit_status()
def init(
    example: Annotated[str, Argument(metavar="EXAMPLE", help="See `towerray examples`.")],
    file: Annotated[Path | None, Argument(metavar="[FILE]", help="Default: EXAMPLE.yaml.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Copy an example, to edit as your own problem."""
    summaries.print_written(towerray.init(example, file, overwrite=overwrite))


@app.command()
@exit_status()
def schema() -> None:
    """Print the JSON Schema of a problem file."""
    _print_json(towerray.schema())


@app.command()
@exit_status()
def check(problem: ProblemName, design: DesignFile = None, as_json: AsJson = False) -> None:
    """Analyse one design and apply every rule."""
    result = towerray.check(problem, design)
    if as_json:
        _print_json(result.as_dict())
    else:
        summaries.print_check(result)
    raise typer.Exit(0 if result.feasible else INFEASIBLE)


@app.command()
@exit_status()
def optimize(
    problem: ProblemName,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run folder. Default: a new one under runs/.")
    ] = None,
    chains: Annotated[int | None, Option(metavar="N", help="Independent chains.")] = None,
    seed: Annotated[int, Option(metavar="S", help="Each chain draws its own stream from it.")] = 0,
    workers: Annotated[
        int | None, Option(metavar="N", help="Use at most N CPUs. Default: all.")
    ] = None,
    steps: Annotated[
        int | None, Option(metavar="N", help="Steps for each chain; repeats exactly.")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Wall time for the whole search instead.")
    ] = None,
    method: Annotated[str, Option(metavar="NAME", help="The search method.")] = "anneal",
    temperatures: Annotated[
        str | None, Option(metavar="T,T,...", help="Start temperatures, dealt to chains in turn.")
    ] = None,
    parameters: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="A parameter of the method.")
    ] = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Search for the lightest design, and confirm it."""
    with progress_display() as progress:
        run = towerray.optimize(
            problem,
            out=out,
            overwrite=overwrite,
            chains=chains,
            seed=seed,
            steps=steps,
            time_limit=time_limit,
            method=method,
            temperatures=None if temperatures is None else _ladder(temperatures),
            parameters=dict(map(_parameter, parameters or ())),
            workers=workers,
            progress=progress,
        )
    if as_json:
        _print_json(run.as_dict())
    else:
        summaries.print_run(run)
    raise typer.Exit(0 if run.feasible else INFEASIBLE)


@app.command()
@exit_status()
def export(
    problem: ProblemName,
    format: Annotated[str, Option(metavar="truss", help="truss: the problem, node by node.")],
    out: Annotated[Path, Option(metavar="PATH", help="The file to write.")],
    design: DesignFile = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a problem and its design in another format."""
    path = towerray.export(problem, design, format=format, out=out, overwrite=overwrite)
    summaries.print_written(path)


def _ladder(text: str) -> list[float]:
    try:
        return [float(rung) for rung in text.split(",")]
    except ValueError:
        raise InputError(
            f"--temperatures: got {text!r}; give numbers between commas, such as 1e-3,2e-3"
        ) from None


def _parameter(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise InputError(f"--set: got {text!r}; give NAME=NUMBER") from None


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as after Ctrl-C
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="towerray")
