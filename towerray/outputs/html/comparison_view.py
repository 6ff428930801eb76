"""What the page shows of several runs and studies side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from towerray.model import Problem
from towerray.model.text import plural
from towerray.outputs.drawing.grid import (
    Cell,
    Grid,
    grid,
    number_cell,
    utilisation_cell,
    weight_cell,
)
from towerray.outputs.drawing.palette import Band, series_colour
from towerray.outputs.drawing.svg import drawing_data
from towerray.outputs.html import seed_charts
from towerray.outputs.html.run_view import tone, verdict_cell
from towerray.outputs.html.study_view import differences, finished_runs
from towerray.outputs.tables.design import graded_sections
from towerray.outputs.tables.stability_text import but, factor_text
from towerray.runs.run import CONFIRMED
from towerray.runs.stored import StoredRun
from towerray.runs.studies.outcome import Study, compare_named
from towerray.runs.studies.statistics import Weights
from towerray.verdict.check import Check
from towerray.verdict.costs.items import minimises_cost
from towerray.verdict.costs.summary import currency, objective_label
from towerray.verdict.gaps import not_checked

MOST_DRAWN = 6


@dataclass(frozen=True)
class Entry:
    """A folder given to the report. A study is represented by its leading run."""

    label: str
    problem: Problem
    run: StoredRun | None
    study: Study | None = None

    @property
    def final(self) -> Check | None:
        return self.run.final if self.run else None

    @property
    def mass(self) -> float | None:
        """Only of a confirmed design."""
        return self.final.whole.mass if self.final and self.run and self.run.confirmed else None

    def figure(self, by_cost: bool) -> float | None:
        """What it is ranked by, if its design is confirmed: the cost, or the mass in kg."""
        return self.final.cost if by_cost and self.final and self.mass else self.mass


def comparison_view(entries: Sequence[Entry]) -> dict[str, Any]:
    units = entries[0].problem.units
    labels = {objective_label(entry.problem) for entry in entries}
    # Costs rank the entries only if all minimise them, in one currency.
    by_cost = len(labels) == 1 and minimises_cost(entries[0].problem)
    ranked = sorted(entries, key=lambda entry: (entry.mass is None, entry.figure(by_cost)))
    drawn = [entry for entry in ranked if entry.final][:MOST_DRAWN]
    finals = {entry.label: entry.final for entry in entries if entry in drawn and entry.final}
    problems = [dict(entry.problem.document) | {"name": ""} for entry in entries]
    one_problem = all(problem == problems[0] for problem in problems)
    series = _series(entries)
    weights = _study_weights(entries) if one_problem else {}
    has_costs = any(minimises_cost(entry.problem) for entry in entries)
    is_charted = ranked[0].mass and (by_cost or not has_costs)  # one axis takes one unit
    charts = [seed_charts.convergence(list(series.values()), units)] if is_charted else []
    if charts and len(weights) == len(series):
        name, unit = objective_label(entries[0].problem)
        charts.append(seed_charts.distribution(list(weights.values()), unit, name))
    return {
        "entries": entries,
        "winner": ranked[0] if ranked[0].mass else None,
        "tone": tone(ranked[0].run),
        "one_problem": one_problem,
        "not_checked": _not_checked(entries),
        "unverified": {
            e.problem.sizing.rules.code: e.problem.sizing.rules.unverified for e in entries
        },
        "overview": _overview(entries, ranked[0].figure(by_cost), by_cost),
        "by_cost": by_cost,
        "ranked_by_weight_instead": has_costs and not by_cost,
        "drawing": drawing_data(finals) if finals else None,
        "not_drawn": sum(entry.final is not None for entry in entries) - len(finals),
        "charts": charts,
        "legend": [Band(name, series_colour(i)) for i, name in enumerate(series)],
        "differences": differences(compare_named(weights), "cheaper" if by_cost else "lighter"),
        "sections": _differing_sections(finals),
    }


def _series_name(entry: Entry, setting: str) -> str:
    several = entry.study and len(entry.study.plan.settings) > 1
    return f"{entry.label}: {setting}" if several else entry.label


def _series(entries: Sequence[Entry]) -> dict[str, list[StoredRun]]:
    series = {}
    for entry in entries:
        if entry.study:
            for setting in entry.study.weights:
                series[_series_name(entry, setting)] = finished_runs(entry.study, setting)
        elif entry.run:
            series[entry.label] = [entry.run]
    return series


def _study_weights(entries: Sequence[Entry]) -> dict[str, Weights]:
    return {
        _series_name(entry, setting): weights
        for entry in entries
        if entry.study
        for setting, weights in entry.study.objectives.items()
    }


def _not_checked(entries: Sequence[Entry]) -> dict[str, list[str]]:
    """By rule set: whatever is left open for any of the entries under it."""
    gaps: dict[str, list[str]] = {}
    for entry in entries:
        own = entry.final.not_checked if entry.final else not_checked(entry.problem)
        code = entry.problem.sizing.rules.code
        gaps[code] = list(dict.fromkeys([*gaps.get(code, ()), *own]))
    return gaps


def _overview(entries: Sequence[Entry], best: float | None, by_cost: bool) -> Grid:
    units, finals = entries[0].problem.units, [entry.final for entry in entries]
    figures = (entry.figure(by_cost) for entry in entries)
    over = (f"{figure / best - 1:.2%}" if figure and best else "–" for figure in figures)
    costs = {
        f"Cost, {unit}": [
            weight_cell(e.final.cost if e.final and currency(e.problem) == unit else None)
            for e in entries
        ]
        for unit in (currency(entry.problem) for entry in entries if entry.problem.sizing.prices)
    }
    return grid(
        {
            "Folder": [Cell(entry.label, "strong") for entry in entries],
            f"Weight, {units.mass}": [
                weight_cell(final.whole.mass / units.kilograms if final else None)
                for final in finals
            ],
            **costs,
            f"Over the {'cheapest' if by_cost else 'lightest'}": list(map(number_cell, over)),
            "Verdict": list(map(_verdict, entries)),
            "Utilisation": [utilisation_cell(f.max_utilisation if f else None) for f in finals],
            "Buckling factor": [
                f and number_cell(factor_text(f.stability.buckling_factor)) for f in finals
            ],
            "Governing": [
                final and Cell(f"{final.governing[0].check}, {final.governing[0].place}", "prose")
                for final in finals
            ],
            "Problem": [
                Cell(f"{e.problem.name}, {e.problem.sizing.rules.code}", "prose") for e in entries
            ],
            "Search": [Cell(_search(entry), "prose") for entry in entries],
        }
    )


def _verdict(entry: Entry) -> Cell:
    if entry.mass and entry.final:
        return verdict_cell(CONFIRMED + but(entry.final.stability))
    return verdict_cell("not confirmed")


def _search(entry: Entry) -> str:
    if entry.run is None:
        return "no run gave a design"
    settings = entry.run.record.settings
    budget = f"{settings.steps:,} steps" if settings.steps else f"{settings.time_limit:g} s"
    text = f"{settings.method}, {plural(settings.chains, 'chain')}, {budget}, seed {settings.seed}"
    return f"{text}; best of {plural(len(entry.study.ended), 'run')}" if entry.study else text


def _differing_sections(finals: dict[str, Check]) -> Grid | None:
    """Among the groups that every design has."""
    chosen = {label: graded_sections(check) for label, check in finals.items()}
    groups = [
        group
        for group in next(iter(chosen.values()), {})
        if all(group in sections for sections in chosen.values())
        and len({sections[group] for sections in chosen.values()}) > 1
    ]
    columns = {f"In {label}": [sections[g] for g in groups] for label, sections in chosen.items()}
    return grid({"Group": groups, **columns}) if groups else None
