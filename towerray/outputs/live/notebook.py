"""The HTML form of a check, a run or a study: a few lines and a picture, without any script."""

import re

from markupsafe import Markup

from towerray.model.text import plural, printable
from towerray.outputs.drawing.palette import FAILING, INK
from towerray.outputs.formats.picture import svg_beside
from towerray.outputs.live.page import templates
from towerray.outputs.tables.stability_text import but
from towerray.runs.run import Run
from towerray.runs.studies.outcome import Study
from towerray.verdict.check import Check


def html_of(result: Check | Run | Study) -> str:
    check, start, lines = None, None, []
    if isinstance(result, Check):
        name, check, passes = result.problem.name, result, result.feasible
        verdict = "passes" if passes else "fails"
    else:
        if isinstance(result, Run):
            name, start = result.start.problem.name, result.start
            lines.append(f"{plural(len(result.chains), 'chain')}, {result.status}: {result.folder}")
        else:
            name = result.problem.name
            lines.append(_seeds(result))
        check = result.final
        passes = bool(result.feasible and check and check.feasible)
        verdict = "confirmed" if passes else "no confirmed design"
    if check:
        verdict += but(check.stability) if passes else ""
        lines += _figures(check)
    return (
        templates()
        .get_template("notebook.html")
        .render(
            heading=printable(f"{name}: {verdict}"),
            colour=INK if passes and check and not check.stability.concern else FAILING,
            lines=map(printable, [*lines, *(f"Warning: {text}" for text in result.warnings)]),
            picture=check and _inline(svg_beside(check, start)),
        )
    )


def _figures(check: Check) -> list[str]:
    weight = f"{check.weight:,.2f} {check.problem.units.mass}"
    if check.of_family:
        weight += " for the family's average tower; the picture is of its basic tower"
    unresolved = [f"Unresolved: {entry}" for entry in check.unresolved]
    return [f"Weight: {weight}", f"Governing: {check.governing[0]}", *unresolved]


def _seeds(study: Study) -> str:
    weights = [run.weight for run in study.runs if run.weight is not None]
    text = f"{len(weights)} of {plural(len(study.runs), 'run')} confirmed"
    if weights:
        text += f", from {min(weights):,.2f} to {max(weights):,.2f} {study.problem.units.mass}"
    return f"{text}, {study.status}: {study.folder}"


def _inline(svg: str) -> Markup:
    """Without the file's header and metadata, and its style, which would apply to the notebook."""
    svg = re.sub(r"<(metadata|style)\b.*?</\1>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return Markup(svg.replace("<svg", '<svg style="max-width:100%;height:auto"', 1))
