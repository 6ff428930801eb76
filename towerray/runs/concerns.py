"""Signs in a chain's history that a longer or another search would find a lighter design."""

from collections.abc import Mapping, Sequence

from towerray.model.text import plural
from towerray.search.state import CONVERGED, Sample

STALLED, CUT_OFF = "stalled", "cut off"
LEAST_SAMPLES = 20  # fewer show no trend
STALLED_SHARE = 0.9  # of the samples, in which no move was kept
LEAST_GAIN = 0.001  # over the second half of a chain that is not stalled
LAST_SHARE = 0.2  # of the samples: the end of the chain
FAST_FALL = 0.05  # over that end
LISTED_CHAINS = 8
WARNINGS = {
    STALLED: (
        "{chains} stalled: nearly every move was refused or undone, so a much lighter design may "
        "exist; try another start shape or --temperatures"
    ),
    CUT_OFF: (
        "{chains} ran out of budget while the weight was still falling fast; "
        "give more --steps or a longer --time-limit"
    ),
}


def chain_concern(samples: Sequence[Sample], stop_reason: str | None) -> str | None:
    """Return STALLED, CUT_OFF or None. A chain that has not ended is not judged."""
    if stop_reason is None or len(samples) < LEAST_SAMPLES:
        return None
    # The last step ends with a polish, whose gain says nothing of the trend.
    trend = samples[:-1]
    idle = sum(sample.acceptance == 0 for sample in trend) / len(trend)
    if idle >= STALLED_SHARE and _gain(trend[len(trend) // 2 :]) < LEAST_GAIN:
        return STALLED
    if stop_reason != CONVERGED and _gain(trend[-round(LAST_SHARE * len(trend)) :]) > FAST_FALL:
        return CUT_OFF
    return None


def concern_warnings(concerns: Mapping[int, str | None]) -> list[str]:
    """One warning for each kind of concern, given that of each chain."""
    warnings = []
    for kind, text in WARNINGS.items():
        chains = [index for index, concern in concerns.items() if concern == kind]
        if chains:
            warnings.append(text.format(chains=_named(chains)))
    return warnings


def _named(chains: Sequence[int]) -> str:
    if len(chains) == 1:
        return f"chain {chains[0]}"
    if len(chains) > LISTED_CHAINS:
        return plural(len(chains), "chain")
    return f"chains {', '.join(map(str, chains))}"


def _gain(samples: Sequence[Sample]) -> float:
    """The share by which the lightest passing design fell over these samples."""
    masses = [sample.best_mass for sample in samples if sample.best_mass]
    if not masses:
        return 0.0
    return 1 - masses[-1] / masses[0]
