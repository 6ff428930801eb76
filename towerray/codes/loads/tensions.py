"""A cable's tension in each weather over one section of the line, from its limits or by hand."""

from collections.abc import Mapping
from itertools import product

from towerray.codes.loads.cables import Cable, Loading, Section, State
from towerray.codes.loads.sag import Span, sag
from towerray.codes.loads.stretch import lasting_stretch
from towerray.model.units import GRAVITY

# Real cables lie between these: EA in newtons for each kg/m, and the expansion for each °C.
STIFFNESSES, EXPANSIONS = (1.8e7, 2.5e7), (11.5e-6, 23e-6)
AGREEING = 1.005  # a typed tension this near the calculated one is the same, rounded

Tensions = Mapping[str, float]  # by the name of a weather


def strung_section(
    cable: Cable,
    ruling_span: float,
    loadings: Mapping[str, Loading],
    given: Tensions,
    limits: Tensions,
    is_trusted: bool = False,
) -> Section:
    """Return the cable's states, from the `given` tensions or else as tight as its `limits` allow.

    Given tensions need not agree with each other, so the loads follow from the tightest and the
    sag from the slackest. With `is_trusted`, each stands as it is in its own state.
    """
    span = cable.span_of(ruling_span)
    if not span:
        return Section(ruling_span, None, _bounded_states(cable, ruling_span, loadings, given))
    slacks = _slacks(span, loadings, given or limits)
    slackest = max(slacks)
    tightest = min(slacks) if given else slackest
    stretch = _stretch(cable, span, loadings, slackest)
    states = {}
    for name, at in loadings.items():
        slack = tightest
        if at.weather.is_for_sag:  # the temperature already stands for creep, which overlaps
            slack = slackest + max(stretch - span.expansion * at.creep, 0)
        tension, source = span.tension(at.load, at.temperature, slack), "change of state"
        if name in given and (is_trusted or tension <= AGREEING * given[name]):
            tension, source = given[name], "given"
        states[name] = State(at, tension, sag(at.load, ruling_span, tension), source)
    return Section(ruling_span, span, states, stretch)


def _slacks(span: Span, loadings: Mapping[str, Loading], tensions: Tensions) -> list[float]:
    return [
        span.slack(loadings[name].load, loadings[name].temperature, tension)
        for name, tension in tensions.items()
    ]


def _stretch(cable: Cable, span: Span, loadings: Mapping[str, Loading], slack: float) -> float:
    """The lasting strain after the weather that pulls hardest."""

    def tension(at: Loading) -> float:
        return span.tension(at.load, at.temperature, slack)

    worst = max((at for at in loadings.values() if at.weather.limit), key=tension)
    strung = tension(loadings["everyday"])
    return lasting_stretch(span, cable.strength, strung, worst.load, worst.temperature, slack)


def _bounded_states(
    cable: Cable, ruling_span: float, loadings: Mapping[str, Loading], given: Tensions
) -> dict[str, State]:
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
        states[name] = State(at, tension, sag(at.load, ruling_span, tension), source)
    return states
