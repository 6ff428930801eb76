"""The command that turns another program's file into a problem file."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import towerray
from towerray.outputs.terminal.messages import print_imported

from .options import AsJson, Overwrite
from .outcome import exit_status, print_json

TOLERANCE, UP = "5mm", "z"

commands = typer.Typer()


@commands.command("import")
@exit_status()
def import_file(
    drawing: Annotated[
        Path, Argument(metavar="FILE", help="A DXF drawing of centre lines, or a STAAD model.")
    ],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Default: the file's name, with .yaml.")
    ] = None,
    units: Annotated[
        str | None, Option(metavar="UNIT", help="m, cm, mm, in or ft. Default: the drawing's.")
    ] = None,
    tolerance: Annotated[
        str, Option(metavar="LENGTH", help="Ends within this distance are one node.")
    ] = TOLERANCE,
    layers: Annotated[
        list[str] | None, Option("--layer", metavar="NAME", help="Default: every visible one.")
    ] = None,
    up: Annotated[str, Option(metavar="y|z", help="The drawing's vertical axis.")] = UP,
    supports: Annotated[
        str | None, Option(metavar="LAYER", help="The layer whose points mark the supports.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Such as gbk. Default: the drawing's.")
    ] = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Turn a DXF drawing or a STAAD model into a problem file."""
    if not _is_staad(drawing):
        imported = towerray.import_dxf(
            drawing,
            out,
            units=units,
            tolerance=tolerance,
            layers=layers or (),
            up=up,
            supports=supports,
            encoding=encoding,
            overwrite=overwrite,
        )
    elif units or layers or supports or encoding or (tolerance, up) != (TOLERANCE, UP):
        raise towerray.InputError(
            f"{drawing}: a STAAD model states its own units, axes and supports; "
            "give no options but --out, --overwrite and --json"
        )
    else:
        imported = towerray.import_staad(drawing, out, overwrite=overwrite)
    if as_json:
        print_json(imported.as_dict())
    else:
        print_imported(imported)


def _is_staad(path: Path) -> bool:
    """Tell a STAAD model by its suffix, or by its first word if it was saved as a text file."""
    suffix = path.suffix.lower()
    if suffix in (".std", ".dxf"):
        return suffix == ".std"
    from towerray.files.decoding import read_text

    with suppress(towerray.InputError):  # then it may be a binary DXF, and its importer will say
        return read_text(path).lstrip().upper().startswith("STAAD")
    return False
