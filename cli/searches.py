"""The commands that search, here or on a cluster that this machine belongs to."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import towerray

from . import options
from .options import AsJson, Overwrite, ProblemName
from .outcome import carry_on, exit_status, search
from .run_options import OF_A_RUN, OF_A_STUDY, RunOptions, with_run_options

commands = typer.Typer()


@commands.command()
@exit_status()
@with_run_options(OF_A_RUN)
def optimize(
    problem: ProblemName,
    out: options.Out = None,
    *,
    run_options: RunOptions,
    address: options.HeadAddress = None,
    overwrite: Overwrite = False,
    resume: options.Resume = False,
    as_json: AsJson = False,
) -> None:
    """Search for the lightest design, and confirm it."""
    search(
        lambda progress: towerray.optimize(
            problem,
            out=out,
            overwrite=overwrite,
            resume=resume,
            address=address,
            progress=progress,
            **run_options,
        ),
        as_json,
    )


@commands.command()
@exit_status()
@with_run_options(OF_A_STUDY)
def study(
    problem: ProblemName,
    seeds: Annotated[int, Option(metavar="N", help="Runs for each method and temperature.")],
    out: options.Out = None,
    *,
    run_options: RunOptions,
    address: options.HeadAddress = None,
    overwrite: Overwrite = False,
    resume: options.Resume = False,
    as_json: AsJson = False,
) -> None:
    """Optimize with many seeds, and compare settings."""
    search(
        lambda progress: towerray.study(
            problem,
            seeds=seeds,
            out=out,
            overwrite=overwrite,
            resume=resume,
            address=address,
            progress=progress,
            **run_options,
        ),
        as_json,
        study=True,
    )


@commands.command()
@exit_status()
def resume(
    folder: Annotated[Path, Argument(metavar="DIR", help="A run or a study that ended early.")],
    workers: options.Workers = None,
    address: options.HeadAddress = None,
    as_json: AsJson = False,
) -> None:
    """Carry a run or a study on from its checkpoints."""
    carry_on(folder, as_json, workers=workers, address=address)
