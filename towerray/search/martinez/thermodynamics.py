"""The energy, and the first and last temperatures (section 5.3)."""

import math

import numpy as np
from scipy.optimize import brentq

from towerray.model import Floats
from towerray.search.martinez.parameters import MartinezParameters


def energy(relative_mass: float, utilisations: Floats, parameters: MartinezParameters) -> float:
    """Return the energy W/W₀ + β·Σ max(0, aᵞ - 1), which has no unit.

    a runs over `utilisations`, β is the parameter `penalty`, and γ is `penalty_exponent`.
    """
    excess = np.maximum(utilisations, 1) ** parameters.penalty_exponent - 1
    return relative_mass + parameters.penalty * float(excess.sum())


def initial_temperature(changes: Floats, parameters: MartinezParameters) -> float:
    """Return the T at which exp(-ΔE/T) averages `initial_acceptance` over the uphill `changes`.

    If none is uphill, as from the heaviest design, the downhill ones are reversed and used instead.
    """
    rises = changes[changes > 0]
    if not rises.size:
        rises = -changes[changes < 0]
    if not rises.size:
        rises = np.array([parameters.freezing_rise])
    share = parameters.initial_acceptance
    alone = rises / -math.log(share)
    return float(
        brentq(lambda t: np.exp(-rises / t).mean() - share, alone.min() / 2, alone.max() * 2)
    )


def freezing_temperature(mean_utilisation: float, parameters: MartinezParameters) -> float:
    """Return the T below which a chain is frozen, and accepts only descents.

    At T, a rise of `freezing_rise` times `mean_utilisation` passes with `freezing_probability`.
    """
    rise = parameters.freezing_rise * mean_utilisation
    return rise / -math.log(parameters.freezing_probability)
