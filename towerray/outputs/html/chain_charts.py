"""Weight, energy, temperature and acceptance along the chains of a run."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from towerray.outputs.drawing.palette import SERIES, Band
from towerray.outputs.html.chart import Chart, chart
from towerray.runs.stored import Curves, StoredRun
from towerray.verdict.costs.summary import history_unit, objective_label

ACCEPTANCE_WINDOW = 9  # samples
STEPS = "Step of the chain"


@dataclass(frozen=True)
class ChainCharts:
    """The charts of a run, and which chain each colour is."""

    charts: list[Chart]
    legend: list[Band]
    left_out: int  # chains


def chain_charts(run: StoredRun) -> ChainCharts | None:
    """Chart the winner and the first of the others, as many as there are colours."""
    record, units = run.record, run.problem.units
    shown = sorted(range(record.settings.chains), key=lambda i: i != record.chain)[: len(SERIES)]
    histories = {index: run.curves(index) for index in shown}
    found = {index: curves for index, curves in histories.items() if curves}
    if not found:
        return None
    chains = list(found.values())
    weights = partial(_weights, chains=chains, kilograms=units.kilograms)
    name, unit = objective_label(run.problem)[0], history_unit(run.problem)
    charts = [
        chart(
            f"{name}, {unit.removeprefix('cost ')}",
            "Of the current design, which may fail a check on the way. A dot marks each chain's "
            "lightest design that passes.",
            STEPS,
            partial(weights, column="mass"),
        ),
        chart(
            f"Energy, {unit}",
            f"What the chain minimises: the {name.lower()} plus a penalty for failed checks.",
            STEPS,
            partial(weights, column="energy"),
        ),
        chart(
            "Temperature",
            "The hotter the chain, the more readily it accepts a worse design.",
            STEPS,
            partial(_temperature, chains=chains),
        ),
        chart(
            "Acceptance",
            f"The share of trials accepted, as a running mean of {ACCEPTANCE_WINDOW} samples.",
            STEPS,
            partial(_acceptance, chains=chains),
        ),
    ]
    legend = [
        Band(f"chain {index}{' (best)' if index == record.chain else ''}", colour)
        for index, colour in zip(found, SERIES, strict=False)
    ]
    return ChainCharts(charts, legend, record.settings.chains - len(shown))


def _lines(axes: Axes, chains: list[Curves], values: list[np.ndarray]) -> None:
    for i, (chain, line) in enumerate(zip(chains, values, strict=True)):
        pen: dict[str, Any] = {"color": SERIES[i], "linewidth": 1.0, "alpha": 0.75, "zorder": 2}
        if i == 0:  # the winner
            pen |= {"linewidth": 1.6, "alpha": 1.0, "zorder": 3}
        if len(line) == 1:
            pen["marker"] = "."
        axes.plot(chain["step"], line, **pen)
    axes.set_xlim(left=0)


def _weights(axes: Axes, chains: list[Curves], column: str, kilograms: float) -> None:
    values = [chain[column] / kilograms for chain in chains]
    _lines(axes, chains, values)
    marked = []
    if column == "mass":
        for chain, colour in zip(chains, SERIES, strict=False):
            if np.isfinite(chain["best_mass"]).any():
                at = np.nanargmin(chain["best_mass"])
                marked.append(chain["best_mass"][at] / kilograms)
                axes.plot(chain["step"][at], marked[-1], "o", color=colour, mec="white", zorder=4)
    known = np.concatenate(values)
    known = known[np.isfinite(known)]
    if known.size:
        # The first steps are far heavier than the rest, and would flatten it.
        low, high = known.min(), max([np.quantile(known, 0.95), *marked])
        room = max(high - low, 1e-3 * abs(high), 1e-12)
        axes.set_ylim(low - 0.05 * room, min(known.max() + 0.05 * room, high + 0.5 * room))


def _temperature(axes: Axes, chains: list[Curves]) -> None:
    values = [chain["temperature"] for chain in chains]
    _lines(axes, chains, values)
    known = np.concatenate(values)
    known = known[known > 0]
    if known.size and known.max() > 30 * known.min():
        axes.set_yscale("log", nonpositive="mask")
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.3g}"))


def _acceptance(axes: Axes, chains: list[Curves]) -> None:
    _lines(axes, chains, [_running_mean(chain["acceptance"]) for chain in chains])
    axes.set_ylim(0, 1)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))


def _running_mean(values: np.ndarray) -> np.ndarray:
    window = np.ones(min(ACCEPTANCE_WINDOW, len(values)))
    return np.convolve(values, window, "same") / np.convolve(np.ones_like(values), window, "same")
