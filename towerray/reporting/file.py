"""Writing report.html. The libraries that make the page load only then."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from towerray.common.files import write_new
from towerray.errors import Interrupted
from towerray.runs.folder import REPORT_NAME
from towerray.runs.run import Run
from towerray.studies.outcome import Study

SIGNATURE = b'<meta name="generator" content="towerray '
Outcome = TypeVar("Outcome", Run, Study)


def write_report(folders: Sequence[Path], out: Path, overwrite: bool) -> Path:
    """An earlier report is replaced unasked, since its folders can always give it again."""
    from towerray.reporting.page import report_html

    return write_new(out, report_html(folders), overwrite or _is_a_report(out))


def with_report(search: Callable[[], Outcome]) -> Outcome:
    """Search, then write the report of what came of it, even after an interruption."""
    try:
        outcome = search()
    except Interrupted as interruption:
        _report_on(interruption.run.folder)
        raise
    _report_on(outcome.folder)
    return outcome


def _report_on(folder: Path) -> None:
    """The results are saved by now, and no fault of the report may take them from the caller."""
    out = folder / REPORT_NAME
    try:
        out.unlink(missing_ok=True)
        write_report([folder], out, overwrite=True)
    except Exception as error:
        message = f"the results are saved, but {out} is not ({error}); try `towerray report`"
        warnings.warn(message, RuntimeWarning, stacklevel=1)


def _is_a_report(path: Path) -> bool:
    if path.is_file():
        with suppress(OSError), path.open("rb") as file:
            return SIGNATURE in file.read(200)
    return False
