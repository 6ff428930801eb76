"""Charts of many seeds: the distribution of weights, convergence, and the best of k runs."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from towerray.model import Floats
from towerray.model.units import Units
from towerray.outputs.drawing.palette import series_colour
from towerray.outputs.html.chart import Chart, chart
from towerray.runs.stored import StoredRun
from towerray.runs.studies.statistics import Summary, Weights
from towerray.verdict.costs.summary import history_unit

MOMENTS = 200
MOST_DOTS = 40
BAND = (0.1, 0.5, 0.9)


def distribution(series: Sequence[Weights], unit: str, name: str = "Weight") -> Chart:
    """Chart, for each setting, the share of its seeds at or under each objective."""
    note = "Each dot is a seed. A curve stops short of 100% by the seeds without a design."
    draw = partial(_distribution, series=series)
    return chart(f"Share of seeds at or under a {name.lower()}", note, f"{name}, {unit}", draw)


def best_of_k(summaries: Sequence[Summary], unit: str) -> Chart:
    """Chart, for each setting, the expected best objective against the number of runs."""
    note = "The best of k runs drawn from these seeds, on average, if one of them is feasible."
    draw = partial(_best_of_k, summaries=summaries)
    return chart(f"Expected best of k runs, {unit}", note, "Runs, k", draw)


def convergence(series: Sequence[Sequence[StoredRun]], units: Units) -> Chart:
    """Chart, for each series of runs, the best objective so far against time."""
    note = "The best design that passes, by the search's own figures."
    if any(len(runs) > 1 for runs in series):
        note += " The line is the median seed; the band runs from the 10th to the 90th percentile."
    draw = partial(_convergence, series=series, kilograms=units.kilograms)
    unit = next((history_unit(runs[0].problem) for runs in series if runs), units.mass)
    return chart(f"Convergence, {unit}", note, "Seconds of search", draw)


def convergence_band(runs: Sequence[StoredRun]) -> tuple[Floats, Floats]:
    """Return moments, and the quantiles `BAND` of the objective, infinite without a design."""
    curves = [run.lightest_so_far() for run in runs]
    moments = np.linspace(0, max(seconds[-1] for seconds, _ in curves), MOMENTS)
    masses = [masses[np.searchsorted(seconds, moments, "right") - 1] for seconds, masses in curves]
    return moments, np.quantile(masses, BAND, axis=0, method="inverted_cdf")


def _distribution(axes: Axes, series: Sequence[Weights]) -> None:
    for i, weights in enumerate(series):
        found = sorted(weight for weight in weights if weight is not None)
        shares = np.arange(len(found) + 1) / len(weights)
        if found:
            axes.step([found[0], *found], shares, where="post", color=series_colour(i), lw=1)
            axes.plot(found, shares[1:], "o", color=series_colour(i), markersize=4.5)
    axes.set_ylim(0, 1.05)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_xlim(_not_too_tight(*axes.get_xlim()))


def _best_of_k(axes: Axes, summaries: Sequence[Summary]) -> None:
    for i, summary in enumerate(summaries):
        runs, weights = ([getattr(b, key) for b in summary.best_of] for key in ("runs", "weight"))
        dot_size = 4 if len(runs) <= MOST_DOTS else 0
        axes.plot(runs, weights, "o-", color=series_colour(i), markersize=dot_size)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.set_ylim(_not_too_tight(*axes.get_ylim()))


def _convergence(axes: Axes, series: Sequence[Sequence[StoredRun]], kilograms: float) -> None:
    bands = {i: convergence_band(runs) for i, runs in enumerate(series) if runs}
    ends = np.concatenate([masses[:, -1] for _, masses in bands.values()]) / kilograms
    ends = ends[np.isfinite(ends)]
    if not ends.size:
        return
    low, high = ends.min(), ends.max()
    top = high + max(2 * (high - low), 0.03 * high)
    for i, (moments, masses) in bands.items():
        # A seed without a design lies above the chart, not outside the band.
        under, median, over = np.minimum(masses / kilograms, 2 * top)
        axes.fill_between(moments, under, over, color=series_colour(i), alpha=0.18, linewidth=0)
        axes.plot(moments, median, color=series_colour(i), linewidth=1.7)
    axes.set_ylim(low - 0.05 * (top - low), top)
    axes.set_xlim(left=0)


def _not_too_tight(low: float, high: float) -> tuple[float, float]:
    """Widen an axis's range, or its ticks would tell equal weights apart by rounding errors."""
    lack = max(0.0, 2e-4 * high - (high - low)) / 2
    return low - lack, high + lack
