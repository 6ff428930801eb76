"""The functions of the API that write results for other people and other programs."""

from pathlib import Path

from towerray.api.arguments import PathLike, Source, checked, chosen_design, one_variant
from towerray.errors import InputError
from towerray.files.atomic import write_new, write_new_files
from towerray.outputs.formats.picture import mechanism_picture, svg_beside
from towerray.outputs.formats.registry import FORMATS, OF_A_CHECK, OF_ALL_TOWERS
from towerray.outputs.formats.tower import as_tower
from towerray.outputs.formats.truss import as_truss
from towerray.outputs.formats.verdict import failure_comment
from towerray.outputs.html.file import write_report
from towerray.problem.variants import named_tower
from towerray.runs.folder import REPORT_NAME
from towerray.runs.studies.sources import best_design, problem_file
from towerray.verdict.check import Check


def export(
    problem: Source,
    design: Source | None = None,
    *,
    format: str,
    out: PathLike,
    variant: str | None = None,
    overwrite: bool = False,
) -> Path:
    """Write a problem and its design in another format.

    Parameters
    ----------
    problem : str, path or mapping
        A problem file or its content, the name of an example, or a run folder.
    design : str, path or mapping, optional
        A design file, a run folder, or a mapping with `variables` and `sections`.
        Default: a run folder's best design, or else the problem's start design.
    format : {"tower", "truss", "xlsx", "csv", "dxf", "staad", "opensees", "svg", "model"}
        A problem file of modules, or one node by node, a workbook, its sheets as CSV files,
        a drawing, a STAAD model, an OpenSeesPy script, a picture, or the model as JSON.
    out : str or path
        The file to write; for "csv", a folder.
    variant : str, optional
        One tower of a family, such as "body+3_legs+0". Default: the whole family for
        "xlsx" and "csv", and else its basic tower.
    overwrite : bool, default False
        Replace what is at `out`.

    Returns
    -------
    pathlib.Path
        The file or folder written.

    Raises
    ------
    InputError
        The problem, the design or the format is wrong, or `out` exists.
    MechanismError
        The structure is a mechanism. "truss" is written even then, and "svg" marks what is loose.

    Examples
    --------
    >>> print(towerray.export("truss10-size", format="dxf", out="truss.dxf"))
    truss.dxf
    """
    if format not in FORMATS:
        raise InputError(f"--format: {format!r} is unknown; use {' or '.join(FORMATS)}")
    if design is None:
        design = best_design(problem)
    compiled, chosen = chosen_design(problem, design)
    if format == "tower":
        text = as_tower(compiled, chosen)
        return write_new(Path(out), failure_comment(compiled, chosen) + text, overwrite)
    has_own_members = bool(compiled.layout or compiled.left_out)
    if variant is None and format not in OF_ALL_TOWERS:
        variant = named_tower(compiled, None).name
    if variant is not None:
        compiled, chosen = one_variant(compiled, chosen, variant, format != "truss")
    if format == "truss":  # even of a mechanism, which it can help to find
        text = as_truss(compiled, None if design is None else chosen)
        return write_new(Path(out), failure_comment(compiled, chosen) + text, overwrite)
    if format == "svg":
        picture = mechanism_picture(compiled, chosen)
        if picture:
            return write_new(Path(out), picture, overwrite)
    check = checked(compiled, chosen, problem, design)
    if format == "svg" and has_own_members:
        return write_new(Path(out), _beside_the_given_start(check, problem, variant), overwrite)
    content = OF_A_CHECK[format](check)
    if isinstance(content, dict):
        return write_new_files(Path(out), content, overwrite)
    return write_new(Path(out), content, overwrite)


def _beside_the_given_start(check: Check, problem: Source, variant: str | None) -> str:
    """Draw a design with its own layout or groups beside the file's start, which has others."""
    given, start = chosen_design(problem_file(problem), None)
    if variant is not None:
        given, start = one_variant(given, start, variant, with_bolts=False)
    return svg_beside(check, checked(given, start, problem))


def report(
    folder: PathLike, *others: PathLike, out: PathLike | None = None, overwrite: bool = False
) -> Path:
    """Write the HTML report of a run or a study, or compare several.

    Parameters
    ----------
    folder : str or path
        The folder of a run or a study.
    *others : str or path
        More folders, to compare with the first.
    out : str or path, optional
        The file to write. Default: report.html, in `folder`, or with `others` in the current
        folder.
    overwrite : bool, default False
        Replace `out` even if it is not a report. An earlier report is always replaced.

    Returns
    -------
    pathlib.Path
        The file written.

    Raises
    ------
    InputError
        A folder holds no run or study, is damaged or is named twice, or `out` is taken.

    Examples
    --------
    >>> run = towerray.optimize("truss10-size", chains=1, steps=20)
    >>> print(towerray.report(run.folder, out="truss.html"))
    truss.html
    """
    default = Path(REPORT_NAME) if others else Path(folder, REPORT_NAME)
    folders = list(map(Path, (folder, *others)))
    return write_report(folders, default if out is None else Path(out), overwrite)
