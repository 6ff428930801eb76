"""Statistics of the weights that independent seeds reach. A seed without a weight is None."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy  # loads its slow `stats` only on first use

from towerray.model import Floats

Weights = Sequence[float | None]
Interval = tuple[float, float]

CONFIDENCE = 0.95
RESAMPLES = 9999
MARGINS = (0.005, 0.01)
LEAST_SEEDS_FOR_ADVICE = 5
SIGNIFICANT_DIGITS = 10  # one design, summed in another order, differs beyond these

DIFFER = "differ"
NO_DIFFERENCE = "no difference found"
TOO_FEW = "too few seeds to tell"


@dataclass(frozen=True)
class SeedShare:
    """How many of the seeds have some property."""

    count: int
    share: float
    interval: Interval  # Wilson's


@dataclass(frozen=True)
class Nearness:
    """How many seeds end within a margin, which is a share of the reference weight."""

    margin: float
    seeds: SeedShare  # that end within the margin of the reference weight
    runs_needed: int | None  # for one of them to do so, with probability CONFIDENCE


@dataclass(frozen=True)
class BestOf:
    """What to expect from launching so many runs, and keeping the best."""

    runs: int
    weight: float  # the expected lightest, given that one of the runs is feasible
    chance_feasible: float


@dataclass(frozen=True)
class Summary:
    """Shares are of all seeds. Weights are of the feasible ones, and None if there is none."""

    seeds: int
    feasible: SeedShare
    best: float | None
    median: float | None
    mean: float | None
    worst: float | None
    spread: float | None  # the sample standard deviation
    intervals: dict[str, Interval]  # percentile bootstrap, for each of the five above
    within: list[Nearness]
    best_of: list[BestOf]


@dataclass(frozen=True)
class Difference:
    """The comparison of two settings."""

    verdict: str
    p_value: float  # two-sided Mann-Whitney, with Holm's correction
    chance_lighter: float  # that a seed of the first beats one of the second; a tie counts half
    median_change: float | None  # of the first, relative to the second


FIGURES: dict[str, Callable[..., Any]] = {
    "best": np.min,
    "median": np.median,
    "mean": np.mean,
    "worst": np.max,
    "spread": lambda weights, axis: np.std(weights, axis=axis, ddof=1),
}


def summarise(weights: Weights, reference: float | None = None) -> Summary:
    """Summarise the seeds. `reference` is the weight to be near: by default the best of them."""
    found, seeds = _feasible(weights), len(weights)
    figures: dict[str, float | None] = dict.fromkeys(FIGURES)
    intervals = {}
    if len(found) == 1:
        figures |= dict.fromkeys(("best", "median", "mean", "worst"), float(found[0]))
    elif len(found) > 1:
        figures = dict(zip(FIGURES, _figures(found, -1).tolist(), strict=True))
        intervals = _bootstrap(found)
    reference = reference or figures["best"] or 0.0
    return Summary(
        seeds=seeds,
        feasible=share_of(len(found), seeds),
        **figures,
        intervals=intervals,
        within=[_nearness(found, seeds, reference, margin) for margin in MARGINS],
        best_of=[best_of(weights, runs) for runs in range(1, seeds + 1)] if len(found) else [],
    )


def share_of(count: int, total: int) -> SeedShare:
    """Return `count` out of `total` seeds, with Wilson's interval."""
    low, high = scipy.stats.binomtest(count, total).proportion_ci(CONFIDENCE, "wilson")
    return SeedShare(count, count / total, (float(low), float(high)))


def best_of(weights: Weights, runs: int) -> BestOf:
    """Draw `runs` of the n seeds with replacement.

    The lightest draw has rank i or above, counting from 0, with probability (1 - i/n)^runs.
    """
    found = _feasible(weights)
    at_or_above = (1 - np.arange(len(found) + 1) / len(weights)) ** runs
    chance_feasible = float(1 - at_or_above[-1])
    return BestOf(runs, float(-np.diff(at_or_above) @ found / chance_feasible), chance_feasible)


def compare(pairs: Sequence[tuple[Weights, Weights]]) -> list[Difference]:
    """Test each pair. Seeds without a weight rank last, and tie with each other."""
    tests = [_rank_test(first, second) for first, second in pairs]
    corrected = holm([p_value for p_value, _ in tests])
    return [
        Difference(_verdict(*pair, p_value, len(pairs)), p_value, chance, _median_change(*pair))
        for pair, p_value, (_, chance) in zip(pairs, corrected, tests, strict=True)
    ]


def holm(p_values: Sequence[float]) -> list[float]:
    """Raise p-values so that the risk of any false alarm among them is that of a single test."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    scaled = np.array(p_values)[order] * np.arange(len(order), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return list(corrected.tolist())


def _feasible(weights: Weights) -> Floats:
    return np.sort(np.array([weight for weight in weights if weight is not None], float))


def _figures(weights: Floats, axis: int) -> Floats:
    return np.array([figure(weights, axis=axis) for figure in FIGURES.values()])


def _bootstrap(found: Floats) -> dict[str, Interval]:
    low, high = scipy.stats.bootstrap(
        (found,),
        _figures,
        n_resamples=RESAMPLES,
        batch=1000,
        confidence_level=CONFIDENCE,
        method="percentile",
        rng=np.random.default_rng(0),
    ).confidence_interval
    return dict(zip(FIGURES, zip(low.tolist(), high.tolist(), strict=True), strict=True))


def _nearness(found: Floats, seeds: int, reference: float, margin: float) -> Nearness:
    near = share_of(int((found <= reference * (1 + margin) * (1 + 1e-12)).sum()), seeds)
    if seeds < LEAST_SEEDS_FOR_ADVICE or not near.count:
        return Nearness(margin, near, None)
    if near.count == seeds:
        return Nearness(margin, near, 1)
    runs = math.log(1 - CONFIDENCE) / math.log(1 - near.share)
    return Nearness(margin, near, math.ceil(runs - 1e-9))


def _ranked_weight(weight: float | None) -> float:
    if weight is None:
        return math.inf
    return float(f"{weight:.{SIGNIFICANT_DIGITS}g}")


def _rank_test(first: Weights, second: Weights) -> tuple[float, float]:
    both = list(map(_ranked_weight, (*first, *second)))
    distinct = len(set(both))
    if distinct == 1:
        return 1.0, 0.5
    method: str | scipy.stats.PermutationMethod = "auto"
    # With ties SciPy falls back on the normal approximation, which is poor for small samples.
    splits = math.comb(len(both), len(first))
    if distinct < len(both) and splits <= RESAMPLES and min(len(first), len(second)) > 1:
        method = scipy.stats.PermutationMethod(RESAMPLES)
    ranks = scipy.stats.rankdata(both)
    test = scipy.stats.mannwhitneyu(ranks[: len(first)], ranks[len(first) :], method=method)
    return float(test.pvalue), 1 - float(test.statistic) / (len(first) * len(second))


def _verdict(first: Weights, second: Weights, p_value: float, tests: int) -> str:
    least_possible = 2 / math.comb(len(first) + len(second), len(first))
    if least_possible * tests > 1 - CONFIDENCE:
        return TOO_FEW
    if p_value <= 1 - CONFIDENCE:
        return DIFFER
    return NO_DIFFERENCE


def _median_change(first: Weights, second: Weights) -> float | None:
    found = _feasible(first), _feasible(second)
    if not all(map(len, found)):
        return None
    return float(np.median(found[0]) / np.median(found[1]) - 1)
