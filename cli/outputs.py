"""The commands that write results for other people and other programs."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import towerray
from towerray.outputs.terminal.messages import print_written

from .options import DesignFile, Overwrite, ProblemName, VariantName
from .outcome import exit_status

commands = typer.Typer()


@commands.command()
@exit_status()
def report(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="Run or study folders.")],
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Default: report.html, in DIR if there is only one."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write the report of a run or a study, or compare several."""
    print_written(towerray.report(*folders, out=out, overwrite=overwrite))


@commands.command()
@exit_status()
def export(
    problem: ProblemName,
    format: Annotated[
        str,
        Option(metavar="NAME", help="tower, truss, xlsx, csv, dxf, staad, opensees, svg or model."),
    ],
    out: Annotated[Path, Option(metavar="PATH", help="The file to write; for csv, a folder.")],
    design: DesignFile = None,
    variant: VariantName = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a problem and its design in another format."""
    print_written(
        towerray.export(
            problem, design, format=format, out=out, variant=variant, overwrite=overwrite
        )
    )
