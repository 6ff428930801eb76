"""What the page shows of several runs and studies side by side."""

from collections.abc import Sequence
from typing import Any

from towerray.outputs.drawing.palette import Band, series_colour
from towerray.outputs.drawing.viewer_data import drawing_data
from towerray.outputs.html import seed_charts
from towerray.outputs.html.run_view import tone
from towerray.outputs.html.study_view import finished_runs
from towerray.outputs.tables import comparison, searches
from towerray.outputs.tables.comparison import ReportedFolder
from towerray.problem.documents import stored_document
from towerray.runs.stored import StoredRun
from towerray.runs.studies.outcome import compare_named
from towerray.runs.studies.statistics import Weights
from towerray.verdict.costs.items import minimises_cost
from towerray.verdict.costs.summary import objective_label

MOST_DRAWN = 6


def comparison_view(folders: Sequence[ReportedFolder]) -> dict[str, Any]:
    """Return what the comparison's template reads."""
    problems = [folder.problem for folder in folders]
    has_costs = any(map(minimises_cost, problems))
    # Costs rank the folders only if all minimise them, in one currency.
    by_cost = has_costs and len(set(map(objective_label, problems))) == 1
    ranked = sorted(folders, key=lambda each: (each.confirmed is None, each.objective(by_cost)))
    winner = next((folder for folder in ranked if folder.confirmed), None)
    drawn = [folder.label for folder in ranked if folder.final][:MOST_DRAWN]
    finals = {each.label: each.final for each in folders if each.label in drawn and each.final}
    unnamed = [stored_document(problem) | {"name": ""} for problem in problems]
    one_problem = all(document == unnamed[0] for document in unnamed)
    series, objectives = _series(folders), {}
    if one_problem:
        objectives = _study_objectives(folders)
    charts = []
    if winner and (by_cost or not has_costs):  # one axis takes one unit
        charts.append(seed_charts.convergence(list(series.values()), problems[0].units))
        if len(objectives) == len(series):
            name, unit = objective_label(problems[0])
            charts.append(seed_charts.distribution(list(objectives.values()), unit, name))
    return {
        "folders": folders,
        "winner": winner,
        "tone": tone(ranked[0].run),
        "one_problem": one_problem,
        "not_checked": _not_checked(folders),
        "unverified": {each.sizing.rules.code: each.sizing.rules.unverified for each in problems},
        "overview": comparison.overview(folders, by_cost),
        "by_cost": by_cost,
        "ranked_by_weight_instead": has_costs and not by_cost,
        "drawing": drawing_data(finals) if finals else None,
        "not_drawn": sum(folder.final is not None for folder in folders) - len(finals),
        "charts": charts,
        "legend": [Band(name, series_colour(i)) for i, name in enumerate(series)],
        "differences": searches.differences(compare_named(objectives), by_cost),
        "sections": comparison.differing_sections(finals),
    }


def _series_name(folder: ReportedFolder, setting: str) -> str:
    if folder.study and len(folder.study.plan.settings) > 1:
        return f"{folder.label}: {setting}"
    return folder.label


def _series(folders: Sequence[ReportedFolder]) -> dict[str, list[StoredRun]]:
    series = {}
    for folder in folders:
        if folder.study:
            for setting in folder.study.weights:
                series[_series_name(folder, setting)] = finished_runs(folder.study, setting)
        elif folder.run:
            series[folder.label] = [folder.run]
    return series


def _study_objectives(folders: Sequence[ReportedFolder]) -> dict[str, Weights]:
    return {
        _series_name(folder, setting): objectives
        for folder in folders
        if folder.study
        for setting, objectives in folder.study.objectives.items()
    }


def _not_checked(folders: Sequence[ReportedFolder]) -> dict[str, list[str]]:
    """Return, for each rule set, whatever is left open for any of the folders under it."""
    gaps: dict[str, list[str]] = {}
    for folder in folders:
        code = folder.problem.sizing.rules.code
        gaps[code] = list(dict.fromkeys([*gaps.get(code, ()), *folder.not_checked]))
    return gaps
