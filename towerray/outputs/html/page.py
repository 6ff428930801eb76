"""From folders to the page. Jinja escapes every value, so users' text stays text."""

import os
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from towerray.errors import InputError
from towerray.model import text
from towerray.outputs import wording as verdict_wording
from towerray.outputs.drawing.palette import UTILISATION_BANDS
from towerray.outputs.drawing.svg_writer import inline_svgs
from towerray.outputs.drawing.viewer_data import drawing_data
from towerray.outputs.html.check_view import check_tone, check_view
from towerray.outputs.html.comparison_view import comparison_view
from towerray.outputs.html.grid import grid
from towerray.outputs.html.run_view import run_view
from towerray.outputs.html.study_view import study_view
from towerray.outputs.tables.comparison import ReportedFolder
from towerray.runs.folder import RunFolder
from towerray.runs.run import Run
from towerray.runs.stored import StoredRun
from towerray.runs.studies import agreement, statistics, wording
from towerray.runs.studies.folder import StoredStudy, is_study
from towerray.runs.studies.outcome import Study
from towerray.verdict.check import Check


def report_html(folders: Sequence[Path]) -> str:
    """Return the report of one run's or study's folder, or the comparison of several."""
    read = list(map(_read_folder, _labels(folders), folders))
    if len(read) > 1:
        return _render("comparison", comparison_view(read))
    return _folder_html(read[0])


def outcome_html(outcome: Run | Study) -> str:
    """Return the report of a search that has just ended, from the checks that it has made."""
    if isinstance(outcome, Study):
        return _folder_html(ReportedFolder("", outcome.problem, outcome.leading_run, outcome))
    run = StoredRun.of(outcome)
    return _folder_html(ReportedFolder("", run.problem, run))


def _folder_html(folder: ReportedFolder) -> str:
    view = {"problem": folder.problem, "run": None, "tone": "bad"}
    if folder.run:
        view |= run_view(folder.run)
    if folder.study:
        return _render("study", view | study_view(folder.study))
    return _render("run", view)


def check_html(check: Check) -> str:
    """Return the calculation report of one design."""
    view: dict[str, Any] = {"run": None, "tone": check_tone(check)}
    view |= {"drawing": drawing_data({"Design": check}), "search_warnings": []}
    return _render("check", view | check_view(check))


def load_templates() -> None:
    """Do ahead of time the slow part of a first page."""
    import matplotlib.backends.backend_svg  # noqa: F401

    for name in _templates().list_templates(["html"]):
        _templates().get_template(name)


def _read_folder(label: str, path: Path) -> ReportedFolder:
    if is_study(path):
        study = StoredStudy.load(path).read()
        return ReportedFolder(label, study.problem, study.leading_run, study)
    if not RunFolder(path).record_file.is_file():
        raise InputError(
            f"{path} has no run.json or study.json; give a folder that `optimize` or `study` wrote"
        )
    run = StoredRun(path)
    return ReportedFolder(label, run.problem, run)


def _labels(folders: Sequence[Path]) -> list[str]:
    """Return as little of each path as tells them apart: a report is handed on."""
    paths = [folder.resolve() for folder in folders]
    if len(set(paths)) < len(paths):
        raise InputError("a folder is named twice; give each only once")
    shared = os.path.commonpath([path.parent for path in paths])
    return [text.printable(path.relative_to(shared).as_posix()) for path in paths]


def _render(page: str, view: dict[str, Any]) -> str:
    return _templates().get_template(f"{page}.html").render(view)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.globals |= {
        "text": text,
        "grid": grid,
        "inline_svgs": inline_svgs,
        "verdict_wording": verdict_wording,
        "wording": wording,
        "statistics": statistics,
        "agreement": agreement,
        "bands": UTILISATION_BANDS,
        "version": version("towerray"),
    }
    return templates
