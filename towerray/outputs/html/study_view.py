"""What the page shows of a study."""

from typing import Any

from towerray.outputs.drawing.palette import Band, series_colour
from towerray.outputs.html import seed_charts
from towerray.outputs.tables import searches
from towerray.runs.stored import StoredRun
from towerray.runs.studies.outcome import FAILED, Study
from towerray.verdict.costs.items import minimises_cost
from towerray.verdict.costs.summary import objective_label


def study_view(study: Study) -> dict[str, Any]:
    """Return what the study's template reads, besides the view of its leading run."""
    problem, settings = study.problem, study.settings
    name, unit = objective_label(problem)
    leading = next((s for s in settings if study.leader and s.name == study.leader.setting), None)
    view: dict[str, Any] = {
        "study": study,
        "leading": leading,
        "by_cost": minimises_cost(problem),
        "figures": [searches.statistics(study, setting) for setting in settings],
        "differences": searches.differences(study.comparisons, minimises_cost(problem)),
        "seed_legend": [Band(setting.name, series_colour(i)) for i, setting in enumerate(settings)],
        "seeds": searches.seeds(study),
    }
    if study.feasible:
        series = [finished_runs(study, setting.name) for setting in settings]
        view["seed_charts"] = [
            seed_charts.distribution(list(study.objectives.values()), unit, name),
            seed_charts.best_of_k([setting.summary for setting in settings], unit),
            seed_charts.convergence(series, problem.units),
        ]
    if leading and leading.agreement:
        view["group_agreement"] = searches.group_agreement(problem, leading.agreement)
        view["variable_agreement"] = searches.variable_agreement(leading.agreement)
    return view


def finished_runs(study: Study, setting: str) -> list[StoredRun]:
    """Return the runs of one setting that reached the end of their budget."""
    chosen = (run for run in study.ended if run.setting == setting and run.status != FAILED)
    return [StoredRun(study.folder / run.folder) for run in chosen]
