"""The commands for a cluster's jobs, and the one that those jobs run on its head."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

import towerray
from towerray.outputs.terminal.console import printable_lines
from towerray.outputs.terminal.messages import print_job, print_jobs, print_written

from . import options
from .outcome import carry_on, exit_status, print_json
from .run_options import OF_A_RUN, RunOptions, with_run_options

if TYPE_CHECKING:
    from towerray.runs.job import Job

commands = typer.Typer()

JobName = Annotated[str, Argument(metavar="JOB", help="The name that `submit` printed.")]
JobsAddress = Annotated[
    str | None,
    Option(
        metavar="URL",
        help="The cluster's dashboard. Default: RAY_API_SERVER_ADDRESS or http://127.0.0.1:8265.",
    ),
]


@commands.command()
@exit_status()
@with_run_options(OF_A_RUN)
def submit(
    problem: Annotated[
        str, Argument(metavar="PROBLEM", help="A problem file, an example, or a folder to resume.")
    ],
    address: JobsAddress = None,
    seeds: Annotated[int | None, Option(metavar="N", help="Make it a study of N seeds.")] = None,
    *,
    run_options: RunOptions,
    install_dependencies: Annotated[
        bool,
        Option(
            "--install-dependencies", help="Have the nodes install what towerray needs, by pip."
        ),
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Send a run or a study to a cluster, as a job."""
    job = towerray.submit(
        problem,
        address=address,
        seeds=seeds,
        install_dependencies=install_dependencies,
        **run_options,
    )
    if as_json:
        print_json(job.as_dict())
    else:
        typer.echo(job.id)
        typer.echo("Submitted. Give this name to status, logs, stop or fetch.", err=True)


@commands.command()
@exit_status()
def status(
    job: Annotated[str | None, Argument(metavar="[JOB]", help="Default: list them all.")] = None,
    address: JobsAddress = None,
    as_json: options.AsJson = False,
) -> None:
    """Show how a job stands."""
    if job is not None:
        _print_job(towerray.status(job, address=address), as_json)
    elif as_json:
        print_json([each.as_dict() for each in towerray.jobs(address=address)])
    else:
        print_jobs(towerray.jobs(address=address))


@commands.command()
@exit_status()
def logs(
    job: JobName,
    address: JobsAddress = None,
    follow: Annotated[bool, Option("--follow", "-f", help="Go on until the job ends.")] = False,
) -> None:
    """Print a job's progress and summary."""
    if follow:
        towerray.logs(job, address=address, follow=_print_log)
    else:
        _print_log(towerray.logs(job, address=address))
    failure = towerray.status(job, address=address).failure
    if failure:
        typer.echo(printable_lines(f"The job failed: {failure}"), err=True)


@commands.command()
@exit_status()
def stop(job: JobName, address: JobsAddress = None, as_json: options.AsJson = False) -> None:
    """End a job. It confirms and keeps its best design so far."""
    _print_job(towerray.stop(job, address=address), as_json)


@commands.command()
@exit_status()
def fetch(
    job: JobName,
    address: JobsAddress = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: runs/JOB.")] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Copy a job's run folder from the cluster, as it stands."""
    print_written(towerray.fetch(job, address=address, out=out, overwrite=overwrite))


@commands.command(hidden=True)
@exit_status()
def job_run(job: str, archive: Path) -> None:
    """Unpack the folder that `submit` sent, and carry it on."""
    from towerray.runs.job import ACCEPTED, INFEASIBLE_EXIT, job_folder
    from towerray.runs.jobs.archive import open_archive, unpack

    folder = job_folder(job)
    unpack(open_archive(archive.read_text()), folder)
    typer.echo(f"{ACCEPTED} {folder}", err=True)
    carry_on(folder, infeasible=INFEASIBLE_EXIT, address="auto")


def _print_job(job: Job, as_json: bool) -> None:
    if as_json:
        print_json(job.as_dict())
    else:
        print_job(job)


def _print_log(text: str) -> None:
    typer.echo(printable_lines(text), nl=False)
