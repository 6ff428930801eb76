"""The functions of the API that write results for other people and other programs."""

from pathlib import Path

from towerray.api.arguments import PathLike, Source, checked, chosen_design, compiled_problem
from towerray.common.files import write_new, write_new_files
from towerray.errors import InputError
from towerray.exporters import FORMATS, OF_A_CHECK, as_truss
from towerray.reporting.file import write_report
from towerray.runs.folder import REPORT_NAME


def export(
    problem: Source,
    design: Source | None = None,
    *,
    format: str,
    out: PathLike,
    overwrite: bool = False,
) -> Path:
    """Write a design, by default the start, in another format; return the path.

    For `csv`, `out` is a folder.
    """
    if format not in FORMATS:
        raise InputError(f"--format: {format!r} is unknown; use {' or '.join(FORMATS)}")
    compiled = compiled_problem(problem)
    chosen = chosen_design(compiled, design)
    if format == "truss":  # needs no analysis, so it can help to find a mechanism
        return write_new(
            Path(out), as_truss(compiled, None if design is None else chosen), overwrite
        )
    content = OF_A_CHECK[format](checked(compiled, chosen, problem, design))
    if isinstance(content, dict):
        return write_new_files(Path(out), content, overwrite)
    return write_new(Path(out), content, overwrite)


def report(
    folder: PathLike, *others: PathLike, out: PathLike | None = None, overwrite: bool = False
) -> Path:
    """Write the report of a run or a study, or compare several; return the path.

    By default that is report.html, in the folder if there is one and else in the current folder.
    """
    default = Path(REPORT_NAME) if others else Path(folder, REPORT_NAME)
    folders = list(map(Path, (folder, *others)))
    return write_report(folders, default if out is None else Path(out), overwrite)
