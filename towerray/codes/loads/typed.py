"""Compares the sag and the tensions that a file types with those that can be calculated."""

from collections.abc import Iterator, Mapping

from towerray.codes.loads.cables import Cable, Loading
from towerray.codes.loads.tensions import AGREEING, Tensions, strung_section
from towerray.model.units import Units

# A typed figure is far from the calculated one outside these ratios.
SAG_RATIOS = (0.95, 1.5)
TENSION_RATIOS = (0.75, 1.25)


def overriding(key: str) -> str:
    return f"if yours is right, add `override: [{key}]` to `line`"


def sag_doubt(typed: float, calculated: float, is_exact: bool, units: Units) -> str | None:
    """Why a typed sag cannot stand. Unless `is_exact`, the `calculated` one is a lower bound."""
    least, most = SAG_RATIOS
    if typed >= least * calculated and (typed <= most * calculated or not is_exact):
        return None
    unit, bound = units.length, "" if is_exact else "at least "
    return (
        f"{typed / units.metres:g} {unit} is typed, but this cable sags by {bound}"
        f"{calculated / units.metres:.3g} {unit}; remove it, or change what the sag follows from "
        f"(`limits`, `tension`, `figures.hot_temperature`), or {overriding('sag')}"
    )


def tension_doubts(
    cable: Cable, loadings: Mapping[str, Loading], given: Tensions, limits: Tensions, units: Units
) -> Iterator[tuple[str, str]]:
    """Yield each state whose `given` tension cannot stand, with the cause and the remedy.

    A typed tension need only suit one of the tower's two sections.
    """
    least, most = TENSION_RATIOS
    by_limits = []
    if given and limits and cable.is_elastic:
        by_limits = [
            strung_section(cable, section.ruling_span, loadings, {}, limits)
            for section in cable.sections
        ]
    for name, typed in given.items():
        from_others = min(section.states[name].tension for section in cable.sections)
        if typed < least * from_others:
            cause = f"{_both(typed, from_others, units)} from the other typed tensions"
            yield name, f"{cause}; give one tension only, or {overriding('tension')}"
        elif by_limits:
            tensions = [section.states[name].tension for section in by_limits]
            nearest = min(tensions, key=lambda tension: abs(tension - typed))
            if not least * nearest <= typed <= most * nearest:
                cause = f"{_both(typed, nearest, units)} from the cable's limits"
                remedy = "remove it, or set the `limits` that the line is strung to"
                yield name, f"{cause}; {remedy}, or {overriding('tension')}"


def broken_limits(cable: Cable, limits: Tensions) -> Iterator[str]:
    """Warn of each state in which typed tensions take the cable over its limit."""
    for name, limit in limits.items():
        states = [section.states[name] for section in cable.sections]
        tension = max(state.tension for state in states)
        if cable.strength and states[0].source != "bound" and tension > AGREEING * limit:
            yield (
                f"line.{cable.key}.tension: in the state `{name}` the cable takes "
                f"{tension / cable.strength:.0%} of its strength, over the limit of "
                f"{limit / cable.strength:.0%}, and the sag relies on that; lower the tension, "
                "or set `limits`"
            )


def _both(typed: float, calculated: float, units: Units) -> str:
    typed, calculated, unit = typed / units.newtons, calculated / units.newtons, units.force
    return f"{typed:g} {unit} is typed, but {calculated:.5g} {unit} follows"
