"""The annealing schedule: a cycle's temperatures, penalty factors and length.

A cycle's *phase* runs from 0 to 1. A *fresh* cycle begins at the start design, not at the best.
"""

import math

import numpy as np

from towerray.model import Flags, Floats

LADDER = (1.0, 0.8, 1.25, 0.65, 1.5)
FIRST_TEMPERATURE = 0.12  # of one parameter's share of the weight
COOLING = 0.015  # the last temperature of a cycle, relative to its first
# The ranges of later cycles' first temperatures, relative to the chain's.
FRESH_HEAT = (0.5, 1.5)
REHEATING = (0.25, 1.5)
IDLE_WARMING, HOTTEST = 1.3, 20.0
EXPLORING_SHARE = 0.5  # of the budget: cycles that begin within it start afresh
LEAST_FRESH_SHARE = 0.02  # of the budget, for each such cycle
CYCLE_STEPS = 3.0
STEPS_ON_A_BASE = 6
# Of the budget: by when the first relaxation must end and a later one, and what a polish may take.
FIRST_RELAXING_SHARE, LATER_RELAXING_SHARE = 0.4, 0.6
MOST_POLISH_SHARE = 0.3
LEAST_POLISH_STEPS = 300
LEAST_IDLE_CYCLES, LEAST_IDLE_STEPS = 8, 1000
SAME_WEIGHT = 1e-5
LEAST_TRUST = 0.03
SOFTNESS, SOFTEST = 3.0, 0.1

# A soft penalty smooths the steps between sections. It turns hard only just before the polish.
PENALTY_FACTOR_BY_PHASE = {0.0: 2.0, 0.95: 4.0, 1.0: 30.0}
MULTIPLIER_STEP = 0.025
TOLERATED_OVERLOAD_SHARE = 0.3  # of the steps
MOST_LOG_MULTIPLIER = 9.0
HARDENING = 3.0  # added to them all when a polished design still fails

FRESH_SPARE_PROFILES, SPARE_PROFILES = 8, 2  # as a fresh cycle begins, and as another does
CAPPED_FROM_PHASE = 0.5


def ladder_temperature(chain: int, parameters: int) -> float:
    """Return a chain's default first temperature, relative to the energy.

    It is 0.12 / `parameters`, the count of variables and groups, times the chain's entry of LADDER.
    """
    return LADDER[chain % len(LADDER)] * FIRST_TEMPERATURE / parameters


def draw_heat(random: np.random.Generator, fresh: bool, idle_cycles: int) -> float:
    """Draw a cycle's first temperature, as a log-uniform multiple of the chain's.

    Each cycle without a gain lets the next be hotter, to reach other load paths.
    """
    lowest, highest = FRESH_HEAT if fresh else REHEATING
    highest = min(highest * IDLE_WARMING ** min(idle_cycles, 50), HOTTEST)
    return float(np.exp(random.uniform(*np.log([lowest, highest]))))


def cycle_steps(free_groups: int) -> float:
    """Return the nominal number of steps in a cycle that may resize this many groups."""
    return float(CYCLE_STEPS * free_groups**1.5)


def penalty_factors(phase: float, log_multipliers: Floats) -> Floats:
    """Return each constraint's penalty factor f·exp(p), where p is its log penalty multiplier.

    f rises geometrically from 2 at phase 0 to 4 at phase 0.95, and then to 30 at phase 1.
    """
    levels = np.log(list(PENALTY_FACTOR_BY_PHASE.values()))
    return np.exp(np.interp(phase, list(PENALTY_FACTOR_BY_PHASE), levels) + log_multipliers)


def adapted_log_multipliers(log_multipliers: Floats, overloaded: Flags) -> Floats:
    """Return each constraint's log penalty multiplier p after one more step.

    p += 0.025·(overloaded - 0.3), clipped to [0, 9]: steady when 30 % of steps are overloaded.
    """
    change = MULTIPLIER_STEP * (overloaded - TOLERATED_OVERLOAD_SHARE)
    return np.minimum(np.maximum(log_multipliers + change, 0), MOST_LOG_MULTIPLIER)


def spare_profiles(phase: float, fresh: bool) -> int:
    """Return by how many profiles the profile set may exceed `max_profiles` at this phase.

    The number falls to zero halfway through the cycle, so that the geometry can follow.
    """
    at_first = FRESH_SPARE_PROFILES if fresh else SPARE_PROFILES
    return math.ceil(at_first * max(0, 1 - phase / CAPPED_FROM_PHASE))


def adapted_trust(trust: float, is_kept: bool) -> float:
    """Return the share of its trials and move limit that the next walk has.

    It grows by 10 % after a walk that is kept and falls by 14 % after one that is undone, so at
    most about four in ten are undone.
    """
    if is_kept:
        return min(1.0, 1.1 * trust)
    return max(LEAST_TRUST, 0.86 * trust)


def draw_spacing(
    random: np.random.Generator, temperature: float, areas: Floats, groups: int
) -> float:
    """Draw the least share by which a group's candidate sections differ in mass.

    A group of average mass strays by about √(T·groups) at the temperature T. The spacing is
    log-uniform from 1.5 % to 50 % of that, so that a dense catalog is searched at every scale. One
    that is near to the catalog's own steps would only hide sections, and is returned as zero.
    """
    spacing = math.sqrt(temperature * groups) * 0.5 * 0.03 ** random.random()
    catalog_step = math.log(areas.max() / areas.min()) / len(areas)
    if spacing > 2 * catalog_step:
        return spacing
    return 0.0


def program_steps(parameters: int) -> int:
    """Return how many steps cost about as much as one quadratic program with its sensitivities."""
    return 3 + parameters // 12 + parameters**2 // 17_000


def polish_programs(steps: float, variables: int) -> float:
    """Return how many linear programs a polish may solve, in a chain with a budget of `steps`."""
    return max(MOST_POLISH_SHARE * steps, LEAST_POLISH_STEPS) / program_steps(variables)


def relaxes(cycle: int) -> bool:
    """Tell whether a fresh cycle begins with a relaxation: the first does, and every third."""
    return cycle % 3 == 0


def relaxing_share(cycle: int) -> float:
    """Return the share of the budget by which a cycle's relaxation must have ended."""
    if cycle == 0:
        return FIRST_RELAXING_SHARE
    return LATER_RELAXING_SHARE


def has_converged(steps_before: int, steps_since: int, cycles_since: int) -> bool:
    """Tell whether a chain is spent, from its work before its last gain and since."""
    return cycles_since >= LEAST_IDLE_CYCLES and steps_since >= LEAST_IDLE_STEPS + steps_before


def softness(phase: float, temperature: float) -> float:
    """Return the width of the shared limits' rounded corner: min(3·√T, 0.1)·(1 - phase)."""
    return max(min(SOFTNESS * math.sqrt(temperature), SOFTEST) * (1 - phase), 1e-6)


def cooled(phase: float, haste: float) -> float:
    """Return a cycle's temperature as a share of its first: 0.015^phase / haste^(0.6·(1 - phase)).

    A cycle that must run `haste` times as fast as it should starts colder, and ends as cold.
    """
    return float(COOLING**phase / haste ** (0.6 * (1 - phase)))
