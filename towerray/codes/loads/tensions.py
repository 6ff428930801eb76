"""A cable's tension in each weather, from its limits or by hand, and doubts about typed figures."""

from collections.abc import Iterator, Mapping
from itertools import product

from towerray.codes.loads.cables import Cable, CableLoad, CableState, LineSection
from towerray.codes.loads.sag import Span, lasting_stretch, sag
from towerray.model.units import GRAVITY, Units

# Real cables lie between these: EA in newtons for each kg/m, and the expansion for each °C.
STIFFNESSES, EXPANSIONS = (1.8e7, 2.5e7), (11.5e-6, 23e-6)
AGREEING = 1.005  # a typed tension this near the calculated one is the same, rounded
# A typed figure is far from the calculated one outside these ratios.
SAG_RATIOS = (0.95, 1.5)
TENSION_RATIOS = (0.75, 1.25)

Tensions = Mapping[str, float]  # by the name of a weather


def strung_section(
    cable: Cable,
    ruling_span: float,
    loadings: Mapping[str, CableLoad],
    given: Tensions,
    limits: Tensions,
    is_trusted: bool = False,
) -> LineSection:
    """Return the cable's states, from the `given` tensions or else as tight as its `limits` allow.

    Given tensions need not agree with each other, so the loads follow from the tightest and the
    sag from the slackest. With `is_trusted`, each stands as it is in its own state.
    """
    span = cable.span_of(ruling_span)
    if not span:
        return LineSection(ruling_span, None, _bounded_states(cable, ruling_span, loadings, given))
    slacks = _slacks(span, loadings, given or limits)
    slackest = tightest = max(slacks)
    if given:
        tightest = min(slacks)
    stretch = _stretch(cable, span, loadings, slackest)
    states = {}
    for name, at in loadings.items():
        slack = tightest
        if at.weather.is_for_sag:  # the temperature already stands for creep, which overlaps
            slack = slackest + max(stretch - span.expansion * at.creep, 0)
        tension, source = span.tension(at.load, at.temperature, slack), "change of state"
        if name in given and (is_trusted or tension <= AGREEING * given[name]):
            tension, source = given[name], "given"
        states[name] = CableState(at, tension, sag(at.load, ruling_span, tension), source)
    return LineSection(ruling_span, span, states, stretch)


def _slacks(span: Span, loadings: Mapping[str, CableLoad], tensions: Tensions) -> list[float]:
    return [
        span.slack(loadings[name].load, loadings[name].temperature, tension)
        for name, tension in tensions.items()
    ]


def _stretch(cable: Cable, span: Span, loadings: Mapping[str, CableLoad], slack: float) -> float:
    """The lasting strain after the weather that pulls hardest."""

    def tension(at: CableLoad) -> float:
        return span.tension(at.load, at.temperature, slack)

    worst = max((at for at in loadings.values() if at.weather.limit), key=tension)
    strung = tension(loadings["everyday"])
    return lasting_stretch(span, cable.strength, strung, worst.load, worst.temperature, slack)


def _bounded_states(
    cable: Cable, ruling_span: float, loadings: Mapping[str, CableLoad], given: Tensions
) -> dict[str, CableState]:
    """For a cable of unknown elasticity: the most that any real cable of its weight could pull."""
    spans = [
        Span(ruling_span, stiffness * cable.weight / GRAVITY, expansion)
        for stiffness, expansion in product(STIFFNESSES, EXPANSIONS)
    ]
    tightest = {span: min(_slacks(span, loadings, given)) for span in spans}
    states = {}
    for name, at in loadings.items():
        if at.weather.is_for_sag:
            continue
        bounds = [span.tension(at.load, at.temperature, slack) for span, slack in tightest.items()]
        if name != "stringing":  # whose cases have their own factor, for an uncertain tension
            bounds += [h * max(1, at.load / loadings[known].load) for known, h in given.items()]
        tension, source = max(bounds), "bound"
        if name in given:
            tension, source = given[name], "given"
        states[name] = CableState(at, tension, sag(at.load, ruling_span, tension), source)
    return states


def overriding(key: str) -> str:
    """Return the remedy for a typed figure that the calculated one contradicts."""
    return f"if yours is right, add `override: [{key}]` to `line`"


def sag_doubt(typed: float, calculated: float, is_exact: bool, units: Units) -> str | None:
    """Return why a typed sag cannot stand. Unless `is_exact`, `calculated` is a lower bound."""
    least, most = SAG_RATIOS
    if typed >= least * calculated and (typed <= most * calculated or not is_exact):
        return None
    unit, bound = units.length, ""
    if not is_exact:
        bound = "at least "
    return (
        f"{typed / units.metres:g} {unit} is typed, but this cable sags by {bound}"
        f"{calculated / units.metres:.3g} {unit}; remove it, or change what the sag follows from "
        f"(`limits`, `tension`, `figures.hot_temperature`), or {overriding('sag')}"
    )


def tension_doubts(
    cable: Cable, loadings: Mapping[str, CableLoad], given: Tensions, limits: Tensions, units: Units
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
