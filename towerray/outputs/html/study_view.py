"""What the page shows of a study."""

from collections.abc import Sequence
from typing import Any

from towerray.outputs.drawing.grid import (
    Cell,
    Grid,
    grid,
    number_cell,
    utilisation_cell,
    weight_cell,
)
from towerray.outputs.drawing.palette import Band, series_colour
from towerray.outputs.html import seed_charts
from towerray.outputs.html.run_view import verdict_cell
from towerray.outputs.tables.design import section_name
from towerray.problem.designs import group_grades
from towerray.runs.stored import StoredRun
from towerray.runs.studies import wording
from towerray.runs.studies.agreement import Agreement, GroupAgreement, VariableAgreement
from towerray.runs.studies.outcome import FAILED, Comparison, Study
from towerray.verdict.costs.summary import currency, objective_label
from towerray.verdict.governing import graded

LISTED_SECTIONS = 4


def study_view(study: Study) -> dict[str, Any]:
    units, settings = study.problem.units, study.settings
    name, unit = objective_label(study.problem)
    leading = next((s for s in settings if study.leader and s.name == study.leader.setting), None)
    view: dict[str, Any] = {
        "study": study,
        "leading": leading,
        "by_cost": name == "Cost",
        "figures": {s.name: wording.figure_rows(s.summary, unit) for s in settings},
        "differences": differences(study.comparisons, "cheaper" if name == "Cost" else "lighter"),
        "seed_legend": [Band(s.name, series_colour(i)) for i, s in enumerate(settings)],
        "seeds": _seeds(study),
    }
    if study.feasible:
        view["seed_charts"] = [
            seed_charts.distribution(list(study.objectives.values()), unit, name),
            seed_charts.best_of_k([setting.summary for setting in settings], unit),
            seed_charts.convergence([finished_runs(study, s.name) for s in settings], units),
        ]
    if leading and leading.agreement:
        view["group_agreement"] = _groups(study, leading.agreement)
        view["variable_agreement"] = _variables(leading.agreement)
    return view


def finished_runs(study: Study, setting: str) -> list[StoredRun]:
    chosen = (run for run in study.ended if run.setting == setting and run.status != FAILED)
    return [StoredRun(study.folder / run.folder) for run in chosen]


def differences(comparisons: Sequence[Comparison], better: str = "lighter") -> Grid | None:
    if not comparisons:
        return None
    found = [pair.difference for pair in comparisons]
    changes = ("–" if d.median_change is None else f"{d.median_change:+.2%}" for d in found)
    return grid(
        {
            "A": [pair.first for pair in comparisons],
            "B": [pair.second for pair in comparisons],
            "Median of A over B": list(map(number_cell, changes)),
            f"Chance that A is {better}": [number_cell(f"{d.chance_lighter:.0%}") for d in found],
            "p": [number_cell(f"{d.p_value:.2g}") for d in found],
            "Finding": [Cell(wording.finding(pair), "strong") for pair in comparisons],
        }
    )


def _seeds(study: Study) -> Grid:
    runs, best = study.runs, study.objective_of(study.leader)
    figures = map(study.objective_of, runs)
    over = (f"{figure / best - 1:.2%}" if figure and best else "–" for figure in figures)
    costs = {f"Cost, {currency(study.problem)}": [weight_cell(run.cost) for run in runs]}
    return grid(
        {
            "Seed": [str(run.seed) for run in runs],
            "Setting": [run.setting for run in runs],
            f"Weight, {study.problem.units.mass}": [weight_cell(run.weight) for run in runs],
            **(costs if study.problem.sizing.prices else {}),
            "Over the best": list(map(number_cell, over)),
            "Utilisation": [utilisation_cell(run.max_utilisation) for run in runs],
            "Seconds": [number_cell(f"{r.seconds:.1f}" if r.seconds else "–") for r in runs],
            "Verdict": [verdict_cell(run.status, run.error) for run in runs],
        }
    )


def _groups(study: Study, agreement: Agreement) -> Grid:
    grades = group_grades(study.problem)

    def chosen(group: GroupAgreement) -> Cell:
        named = [
            f"{graded(section_name(study.problem, label), grades[group.name])} ({count})"
            for label, count in group.sections
        ]
        more = ", …" if len(named) > LISTED_SECTIONS else ""
        return Cell(", ".join(named[:LISTED_SECTIONS]) + more, "prose")

    groups = sorted(agreement.groups, key=lambda group: group.share)
    return grid(
        {
            "Group": [group.name for group in groups],
            "Sections (seeds)": list(map(chosen, groups)),
            "Agree": list(map(_share, groups)),
        }
    )


def _variables(agreement: Agreement) -> Grid | None:
    variables = sorted(agreement.variables, key=lambda variable: variable.share)
    columns: dict[str, Any] = {"Variable": [variable.name for variable in variables]}
    for figure in ("least", "median", "most"):
        columns[figure.capitalize()] = [getattr(variable, figure) for variable in variables]
    return grid(columns | {"Agree": list(map(_share, variables))}) if variables else None


def _share(item: GroupAgreement | VariableAgreement) -> Cell:
    return Cell(f"{item.share:.0%}", "number" if item.agreed else "number unsettled", item.share)
