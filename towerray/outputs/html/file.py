"""Writing report.html. The libraries that make the page load only then."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any, TypeVar, cast

from towerray.errors import ClusterLost, Interrupted
from towerray.files.atomic import write_new
from towerray.runs.folder import REPORT_NAME
from towerray.runs.run import Run
from towerray.runs.studies.outcome import Study
from towerray.verdict.check import Check

SIGNATURE = b'<meta name="generator" content="towerray '
Outcome = TypeVar("Outcome", Run, Study)
Listener = Callable[[Any], None]


def write_report(folders: Sequence[Path], out: Path, overwrite: bool) -> Path:
    """Write the report of some folders.

    An earlier report is replaced unasked, since its folders can always give it again.
    """
    from towerray.outputs.html.page import report_html

    return write_new(out, report_html(folders), overwrite or _is_a_report(out))


def write_check_report(check: Check, out: Path, overwrite: bool) -> Path:
    """Write the calculation report of one design. It too replaces an earlier report."""
    from towerray.outputs.html.page import check_html

    return write_new(out, check_html(check), overwrite or _is_a_report(out))


def with_report(search: Callable[[Listener], Outcome], progress: Listener | None) -> Outcome:
    """Search, then write the report of what came of it, even after an interruption.

    `search` is given a listener that passes on to `progress`. By it, the slow libraries of the
    report are loaded while the search runs.
    """
    loader = Thread(target=_load_libraries)

    def listener(news: Any) -> None:
        if news.stage == "searching" and loader.ident is None:
            loader.start()
        if progress:
            progress(news)

    try:
        try:
            outcome = search(listener)
        finally:
            if loader.is_alive():
                loader.join()
    except (Interrupted, ClusterLost) as interruption:
        _report_on(cast(Run | Study, interruption.run))
        raise
    _report_on(outcome)
    return outcome


def _load_libraries() -> None:
    with suppress(Exception):  # writing the report meets the fault again, and tells of it
        from towerray.outputs.html.page import load_templates

        load_templates()


def _report_on(outcome: Run | Study) -> None:
    """Write a search's report. No fault of it may take the saved results from the caller."""
    out = outcome.folder / REPORT_NAME
    try:
        out.unlink(missing_ok=True)
        from towerray.outputs.html.page import outcome_html

        write_new(out, outcome_html(outcome), overwrite=True)
    except Exception as error:
        message = f"the results are saved, but {out} is not ({error}); try `towerray report`"
        warnings.warn(message, RuntimeWarning, stacklevel=1)


def _is_a_report(path: Path) -> bool:
    if path.is_file():
        with suppress(OSError), path.open("rb") as file:
            return SIGNATURE in file.read(200)
    return False
