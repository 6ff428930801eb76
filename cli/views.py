"""The command that shows a problem in the browser."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import towerray
from towerray.outputs.terminal.messages import print_written

from .options import DesignFile, Overwrite, ProblemName, VariantName
from .outcome import exit_status

commands = typer.Typer()


@commands.command()
@exit_status()
def view(
    problem: ProblemName,
    design: DesignFile = None,
    variant: VariantName = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write one page, in place of a live view.")
    ] = None,
    overwrite: Overwrite = False,
    port: Annotated[
        int, Option(metavar="N", show_default=False, help="Default: any free port on 127.0.0.1.")
    ] = 0,
    browser: Annotated[bool, Option(help="Open the live view in the browser.")] = True,
) -> None:
    """Show the tower in the browser, and draw it again at each save."""
    shown = towerray.view(
        problem, design, variant=variant, out=out, overwrite=overwrite, port=port, browser=browser
    )
    if isinstance(shown, Path):
        print_written(shown)
        return
    with shown:
        typer.echo(f"The view is at {shown.url}\nIt follows each save. Press Ctrl-C to stop.")
        shown.wait()
