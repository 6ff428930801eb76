"""The function of the API that makes a plain truss ready to optimize."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from towerray.api.arguments import PathLike, Source, start_problem
from towerray.errors import InputError
from towerray.files.atomic import write_new
from towerray.files.imported import Imported
from towerray.importers.preparing.preparer import prepared_problem
from towerray.importers.preparing.survey import PrepareOptions
from towerray.problem.documents import stored_document
from towerray.runs.studies.sources import result_folder


def prepare(
    problem: Source,
    out: PathLike | None = None,
    *,
    tolerance: str | float | None = None,
    keep_geometry: bool = False,
    keep_groups: bool = False,
    bends: str = "auto",
    rectangular: bool = False,
    carry_loads: bool = False,
    bolted_crossings: bool = True,
    align: bool = False,
    overwrite: bool = False,
) -> Imported:
    """Find the groups, roles, crossings, wind faces and free widths of a plain truss.

    Parameters
    ----------
    problem : str, path or mapping
        A problem in the `truss` form: a file, the name of an example, or a file's content.
    out : str or path, optional
        The problem file to write. Default: NAME-prepared.yaml, beside `problem`.
    tolerance : str or float, optional
        How far a node may be off line or out of symmetry, such as "30mm". A bare number is in
        the problem's unit. Default: 20 mm, or a fifth of the shortest member if that is less.
    keep_geometry : bool, default False
        Move no node, and add no variable.
    keep_groups : bool, default False
        Keep the problem's own groups.
    bends : {"auto", "drawn", "horizontals"}, default "auto"
        Where the widths vary: at the bends of the drawing, or also at each level with horizontals.
        "auto" is "drawn", unless the body has no bend and has horizontals at every level.
    rectangular : bool, default False
        Give a square body two widths at each bend, and its two pairs of faces their own groups.
    carry_loads : bool, default False
        Let loaded nodes on the legs and bars move with the widths. Tips and peaks never move.
    bolted_crossings : bool, default True
        Take the diagonals of each X between legs or chords to be bolted where they cross.
    align : bool, default False
        Stand the tower on the origin, square to x and y, and turn its loads with it.
    overwrite : bool, default False
        Replace `out` if it exists.

    Returns
    -------
    Imported
        The `path` written, the `counts` of what it holds, `notes` on what was found, and
        `warnings` on what was assumed. Those that are `unresolved` stand in the file too.

    Raises
    ------
    InputError
        The problem or an option is wrong, or `out` exists.

    Examples
    --------
    >>> prepared = towerray.prepare("tower160-size", "ready.yaml")
    >>> prepared.counts["members"], prepared.counts["variables"]
    (160, 3)
    """
    source: Path | Mapping[str, Any]
    if isinstance(problem, Mapping):
        source, named = problem, Path("problem")
    else:
        source = named = Path(problem)
    if result_folder(problem):
        source = stored_document(start_problem(problem))
    if out is None:
        out = named.parent / f"{named.stem}-prepared.yaml"
    target = Path(out)
    options = PrepareOptions(
        tolerance,
        keep_geometry,
        keep_groups,
        bends,
        rectangular,
        carry_loads,
        bolted_crossings,
        align,
    )
    text, prepared = prepared_problem(source, target, options)
    if target.exists() and named.exists() and target.samefile(named):
        raise InputError(f"--out: {target} is the problem itself; give another name")
    write_new(target, text, overwrite)
    return prepared
