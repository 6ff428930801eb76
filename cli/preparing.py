"""The command that makes a plain truss ready to optimize."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import towerray
from towerray.outputs.terminal.messages import print_imported

from .options import AsJson, Overwrite
from .outcome import exit_status, print_json

commands = typer.Typer()


@commands.command()
@exit_status()
def prepare(
    problem: Annotated[str, Argument(metavar="PROBLEM", help="A problem given node by node.")],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Default: NAME-prepared.yaml, beside it.")
    ] = None,
    tolerance: Annotated[
        str | None,
        Option(metavar="LENGTH", help="How far off line or symmetry a node may be. Default: 20mm."),
    ] = None,
    keep_geometry: Annotated[
        bool, Option("--keep-geometry", help="Move no node, and add no variable.")
    ] = False,
    keep_groups: Annotated[
        bool, Option("--keep-groups", help="Keep the file's own groups.")
    ] = False,
    bends: Annotated[
        str, Option(metavar="WHERE", help="Where widths vary: drawn, horizontals or auto.")
    ] = "auto",
    rectangular: Annotated[
        bool, Option("--rectangular", help="Let a square body become rectangular.")
    ] = False,
    carry_loads: Annotated[
        bool, Option("--carry-loads", help="Let loaded nodes of the body move with it.")
    ] = False,
    bolted_crossings: Annotated[
        bool, Option(help="Whether diagonals are bolted where they cross.")
    ] = True,
    align: Annotated[
        bool, Option("--align", help="Stand the tower on the origin, square to x and y.")
    ] = False,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Find the groups, roles, wind faces and free widths of a plain truss."""
    prepared = towerray.prepare(
        problem,
        out,
        tolerance=tolerance,
        keep_geometry=keep_geometry,
        keep_groups=keep_groups,
        bends=bends,
        rectangular=rectangular,
        carry_loads=carry_loads,
        bolted_crossings=bolted_crossings,
        align=align,
        overwrite=overwrite,
    )
    if as_json:
        print_json(prepared.as_dict())
    else:
        print_imported(prepared)
