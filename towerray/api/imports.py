"""The functions of the API that turn another program's file into a problem file."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from towerray.api.arguments import PathLike
from towerray.errors import InputError
from towerray.files.atomic import write_new
from towerray.files.imported import Imported


def import_dxf(
    drawing: PathLike,
    out: PathLike | None = None,
    *,
    units: str | None = None,
    tolerance: str | float = "5mm",
    layers: Sequence[str] = (),
    up: str = "z",
    supports: str | None = None,
    encoding: str | None = None,
    overwrite: bool = False,
) -> Imported:
    """Write the lines of a DXF drawing as a problem file, with a group for each layer.

    Parameters
    ----------
    drawing : str or path
        A DXF file of the members' centre lines.
    out : str or path, optional
        The problem file to write. Default: beside the drawing, with the suffix .yaml.
    units : {"m", "cm", "mm", "in", "ft"}, optional
        The drawing's unit of length. Default: the one that it states, if that is credible.
    tolerance : str or float, default "5mm"
        Line ends within this distance become one node. A bare number is in the
        drawing's unit.
    layers : sequence of str, optional
        The layers to read. Default: every visible one.
    up : {"z", "y"}, default "z"
        The drawing's vertical axis.
    supports : str, optional
        The layer whose points mark the supports. Default: one that looks so, or else the feet.
    encoding : str, optional
        The code page of a text DXF, such as "gbk". Default: the one that it states.
    overwrite : bool, default False
        Replace `out` if it exists.

    Returns
    -------
    Imported
        The `path` written, the `counts` of what it holds, and `notes` and `warnings`. Those
        warnings that are `unresolved` stand in the file too, and block a pass until deleted.

    Raises
    ------
    InputError
        The drawing cannot be read or has no lines, an option is wrong, or `out` exists.

    Examples
    --------
    >>> import ezdxf
    >>> drawing = ezdxf.new()
    >>> for foot in [(-1, -1, 0), (1, -1, 0), (0, 1, 0)]:
    ...     line = drawing.modelspace().add_line(foot, (0, 0, 4))
    >>> drawing.saveas("tripod.dxf")
    >>> imported = towerray.import_dxf("tripod.dxf", units="m")
    >>> imported.path.name, imported.counts["members"]
    ('tripod.yaml', 3)
    """
    from towerray.importers.dxf.document import problem_from_drawing

    source, target = _paths(drawing, out)
    if isinstance(layers, str):
        layers = [layers]
    text, imported = problem_from_drawing(
        source, target, units, tolerance, layers, up, supports, encoding
    )
    write_new(target, text, overwrite)
    return imported


def import_staad(
    model: PathLike, out: PathLike | None = None, *, overwrite: bool = False
) -> Imported:
    """Write a STAAD model as a problem file, with its sections, steel, supports and loads.

    Parameters
    ----------
    model : str or path
        A STAAD input file (.std).
    out : str or path, optional
        The problem file to write. Default: beside the model, with the suffix .yaml.
    overwrite : bool, default False
        Replace `out` if it exists.

    Returns
    -------
    Imported
        The `path` written, the `counts` of what it holds, and `notes` and `warnings`. The
        warnings name every load that was left out. Those in `unresolved` are written into the
        file, and block a pass until they are settled there.

    Raises
    ------
    InputError
        The model cannot be read, or `out` exists. The message names the line and the remedy.

    Examples
    --------
    >>> model = towerray.export("tower25-size", format="staad", out="tower.std")
    >>> imported = towerray.import_staad(model)
    >>> imported.path.name, imported.counts["members"]
    ('tower.yaml', 25)
    """
    from towerray.importers.staad.document import problem_from_staad

    source, target = _paths(model, out)
    text, imported = problem_from_staad(source, target)
    write_new(target, text, overwrite)
    return imported


def _paths(given: PathLike, out: PathLike | None) -> tuple[Path, Path]:
    source = Path(given)
    if out is None:
        out = source.parent / f"{source.stem}.yaml"
    target = Path(out)
    with suppress(OSError, ValueError):  # reading or writing will say why
        if target.samefile(source):
            raise InputError(f"--out: {target} is the file to import; give another name")
    return source, target
