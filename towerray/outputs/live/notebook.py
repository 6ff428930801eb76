"""The HTML form of a check, a run or a study: a few lines and a picture, without any script."""

from collections.abc import Sequence

from markupsafe import Markup

from towerray.model.text import plural, printable
from towerray.outputs.drawing.palette import FAILING, INK
from towerray.outputs.formats.picture import svg_beside
from towerray.outputs.live.page import templates
from towerray.outputs.wording import but
from towerray.runs.run import Run
from towerray.runs.studies.outcome import Study
from towerray.verdict.check import Check


def html_of(result: Check | Run | Study) -> str:
    """Return the verdict, the weight, the warnings and a picture of the design."""
    if isinstance(result, Check):
        verdict = "passes" if result.feasible else "fails"
        return _html(result, result.name, verdict, result)
    is_confirmed = result.feasible and result.final and result.final.feasible
    verdict = "confirmed" if is_confirmed else "no confirmed design"
    if isinstance(result, Study):
        return _html(result, result.problem.name, verdict, result.final, [_seeds(result)])
    chains = f"{plural(len(result.chains), 'chain')}, {result.status}: {result.folder}"
    return _html(result, result.start.name, verdict, result.final, [chains], result.start)


def _html(
    result: Check | Run | Study,
    name: str,
    verdict: str,
    check: Check | None,
    facts: Sequence[str] = (),
    start: Check | None = None,
) -> str:
    lines, colour, picture = list(facts), FAILING, None
    if check:
        lines += _figures(check)
        picture = Markup(svg_beside(check, start))
    if check and check.feasible and result.feasible:
        verdict += but(check.stability)
        if not check.stability.concern:
            colour = INK
    lines += [f"Warning: {text}" for text in result.warnings]
    template = templates().get_template("notebook.html")
    heading = printable(f"{name}: {verdict}")
    return template.render(
        heading=heading, colour=colour, lines=map(printable, lines), picture=picture
    )


def _figures(check: Check) -> list[str]:
    weight = f"{check.weight:,.2f} {check.units.mass}"
    if len(check.verdict.towers) > 1:
        weight += " for the average tower used; the picture is of the basic tower"
    unresolved = [f"Unresolved: {entry}" for entry in check.unresolved]
    return [f"Weight: {weight}", f"Governing: {check.governing[0]}", *unresolved]


def _seeds(study: Study) -> str:
    weights = [run.weight for run in study.runs if run.weight is not None]
    text = f"{len(weights)} of {plural(len(study.runs), 'run')} confirmed"
    if weights:
        text += f", from {min(weights):,.2f} to {max(weights):,.2f} {study.problem.units.mass}"
    return f"{text}, {study.status}: {study.folder}"
