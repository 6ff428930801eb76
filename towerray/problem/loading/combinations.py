"""Combinations: load cases that are the factored sum of others, and of the self weight."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from towerray.codes.loads.load_case import LoadCase, Wind
from towerray.files.faults import Faults, listed, shown

SELF_WEIGHT = "self_weight"

Combinations = Mapping[str, Mapping[str, float]]


class CombinedCase(LoadCase):
    """A sum of load cases. Its ice has the factors of its parts, not that of its self weight."""


def whole_ice_weight(case: LoadCase) -> float:
    """The unit weight of a case's ice on the steel in N/m³, with all but its safety factor."""
    if isinstance(case, CombinedCase):
        return case.ice_weight
    return case.ice_weight * case.self_weight


def used_cases(combinations: Combinations) -> set[str]:
    """Return the names of the load cases that are part of a combination."""
    return {part for factors in combinations.values() for part in factors} - {SELF_WEIGHT}


def with_self_weight(combinations: Combinations, self_weight: bool) -> Combinations:
    """Return each combination with its factor on the self weight, which by default is 1."""
    complete = {name: dict(factors) for name, factors in combinations.items()}
    if self_weight:
        for factors in complete.values():
            factors.setdefault(SELF_WEIGHT, 1.0)
    return complete


def combined(
    combinations: Combinations, cases: Mapping[str, LoadCase], self_weight: bool, faults: Faults
) -> dict[str, LoadCase]:
    """Return each combination as Σ factor·case, with a safety factor of 1.

    A case brings its forces and its wind and ice on the steel, but neither its safety factor nor
    any self weight.
    """
    faults_before, used = len(faults.found), used_cases(combinations)
    for name, factors in combinations.items():
        if name in cases and name not in used:
            faults.add(("combinations", name), "a load case has this name; rename one of them")
        _check_parts(name, combinations, cases, faults)
        _check_self_weight(name, factors, cases, self_weight, faults)
    if len(faults.found) > faults_before:
        return {}
    complete = with_self_weight(combinations, self_weight)
    sums = {name: _combination(factors, cases) for name, factors in complete.items()}
    windy = [name for name, case in sums.items() if len(case.winds) > 1]
    if windy:
        faults.notes.append(
            f"Several parts of {listed(windy)} have wind on the body. Their forces are added, "
            "and the speed and direction shown are those of the strongest."
        )
    return sums


def _check_parts(
    name: str, combinations: Combinations, cases: Mapping[str, LoadCase], faults: Faults
) -> None:
    for part in combinations[name]:
        key = ("combinations", name, part)
        if part in cases or part == SELF_WEIGHT:
            continue
        if part in combinations:
            faults.add(key, f"{shown(part)} is a combination itself; list its parts here instead")
        else:
            faults.unknown(key, "load case", part, [*cases, SELF_WEIGHT])


def _check_self_weight(
    name: str,
    factors: Mapping[str, float],
    cases: Mapping[str, LoadCase],
    is_on: bool,
    faults: Faults,
) -> None:
    key = ("combinations", name, SELF_WEIGHT)
    factor = factors.get(SELF_WEIGHT)
    if factor is None:
        if is_on and any(abs(other) > 1 for other in factors.values()):
            cause = "the loads are factored, but no factor on the self weight is given"
            remedy = "add one, such as `self_weight: 1.35`, or 0 to leave the weight out"
            faults.doubt(key[:-1], f"{cause}; {remedy}")
    elif SELF_WEIGHT in cases:
        faults.add(key, "this means the steel's weight, but a load case has the name; rename that")
    elif factor < 0:
        faults.add(key, f"{factor:g} would make the weight act upward; give 0 or more")
    elif factor and not is_on:
        faults.add(key, "the file has no self weight; add `self_weight: true`, or remove this")


def _combination(factors: Mapping[str, float], cases: Mapping[str, LoadCase]) -> LoadCase:
    """The factored sum, which keeps beside it the sum with every factor at 1, -1 or 0."""
    case = _sum(factors, cases)
    signs = {part: float(np.sign(factor)) for part, factor in factors.items()}
    parts = {name: cases[name] for name in factors.keys() - {SELF_WEIGHT}}
    if signs == factors and not any(part.unfactored for part in parts.values()):
        return case
    plain = {name: part.unfactored or part for name, part in parts.items()}
    return replace(case, unfactored=_sum(signs, plain))


def _ice(factors: Mapping[str, float], cases: Mapping[str, LoadCase]) -> tuple[float, float]:
    """The thickest ice of any part, and a unit weight at which it outweighs all the parts' ice.

    A sleeve's area grows faster than its thickness. A reversed part's ice lifts nothing.
    """
    parts = [(cases[part], factor) for part, factor in factors.items() if part != SELF_WEIGHT]
    thickest = max((case.ice for case, factor in parts if factor), default=0.0)
    if not thickest:
        return 0.0, 0.0
    layers = sum(max(factor, 0) * whole_ice_weight(case) * case.ice for case, factor in parts)
    return thickest, layers / thickest


def _sum(factors: Mapping[str, float], cases: Mapping[str, LoadCase]) -> LoadCase:
    forces: dict[str, list[float]] = {}
    winds: list[Wind] = []
    for part, factor in factors.items():
        if part == SELF_WEIGHT or not factor:
            continue
        for node, force in cases[part].forces.items():
            forces[node] = (np.multiply(factor, force) + forces.get(node, 0.0)).tolist()
        # A negative factor is the same wind from the other side.
        turn = 180 if factor < 0 else 0
        winds += [
            Wind(wind.speed, (wind.direction + turn) % 360, abs(factor) * wind.multiple)
            for wind in cases[part].winds
        ]
    origin = " + ".join(f"{factor:g}·{part}" for part, factor in factors.items())
    case = CombinedCase(forces, 1.0, origin, tuple(winds), factors.get(SELF_WEIGHT, 0.0))
    ice, ice_weight = _ice(factors, cases)
    return replace(case, ice=ice, ice_weight=ice_weight)
