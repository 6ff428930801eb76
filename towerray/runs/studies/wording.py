"""A study's findings in words, the same in the terminal and in the report."""

from collections import Counter

from towerray.model.text import plural
from towerray.runs.studies.agreement import Agreement
from towerray.runs.studies.outcome import Comparison, Study
from towerray.runs.studies.statistics import CONFIDENCE, DIFFER, LEAST_SEEDS_FOR_ADVICE, Summary


def tally(study: Study) -> str:
    """Say how many runs have each status."""
    counts = Counter(run.status for run in study.runs)
    parts = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
    return f"{plural(len(study.runs), 'run')}: {parts}"


def figure_rows(summary: Summary, unit: str) -> dict[str, tuple[str, str]]:
    """Return each figure of a summary and its interval as text, by its name."""
    rows = {}
    for name in ("best", "median", "mean", "worst", "spread"):
        value, figure, interval = getattr(summary, name), "-", ""
        if value is not None:
            figure = f"{value:,.2f}"
        if name in summary.intervals:
            interval = "{:,.2f} to {:,.2f}".format(*summary.intervals[name])
        rows[f"{name.capitalize()}, {unit}"] = figure, interval
    shares = {"Feasible": summary.feasible}
    shares |= {f"Within {100 * near.margin:g}% of the best": near.seeds for near in summary.within}
    for name, share in shares.items():
        rows[name] = (
            f"{share.count} of {summary.seeds}",
            "{:.0%} to {:.0%}".format(*share.interval),
        )
    return rows


def advice(summary: Summary) -> str:
    """Say how many runs to launch, to come near the best seen."""
    if summary.seeds < LEAST_SEEDS_FOR_ADVICE:
        return (
            f"Too few seeds to say how many runs to launch; use {LEAST_SEEDS_FOR_ADVICE} or more."
        )
    if not summary.feasible.count:
        return "No seed found a feasible design, so more runs like these are unlikely to."
    for near in summary.within:
        if near.runs_needed:
            goal = f"within {100 * near.margin:g}% of the best seen"
            if near.seeds.count == summary.seeds:
                return f"One run should do: every seed came {goal}."
            runs = plural(near.runs_needed, "run")
            return f"Launch {runs} for a {CONFIDENCE:.0%} chance of coming {goal}."
    return f"No seed came within {100 * summary.within[-1].margin:g}% of the best seen."


def finding(pair: Comparison) -> str:
    """Say which of two settings does better, if either does."""
    difference = pair.difference
    if difference.verdict != DIFFER:
        return difference.verdict
    if difference.chance_lighter > 0.5:
        return f"{pair.first} does better"
    return f"{pair.second} does better"


def agreed(found: Agreement) -> str:
    """Say on how many groups and variables the seeds agree."""
    parts = [
        f"{sum(item.agreed for item in items)} of {plural(len(items), noun)}"
        for noun, items in (("group", found.groups), ("variable", found.variables))
        if items
    ]
    return f"The {found.designs} feasible seeds agree on {' and '.join(parts)}."


def unequal_budgets(study: Study) -> str | None:
    """Warn if several methods are compared at equal steps."""
    settings = study.plan.settings
    if settings[0].steps and len({each.method for each in settings}) > 1:
        return (
            "The methods had equal steps, which is not equal work; --time-limit gives equal time."
        )
    return None
