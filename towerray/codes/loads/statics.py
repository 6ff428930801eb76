"""The force that a cable puts on its attachment, and a whole load case from those forces.

The line runs along y and turns towards +x. Figures are SI until a load case is written out.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from towerray.codes.loads.actions import Action, Attachment, StatedCase
from towerray.codes.loads.cables import Cable, CableState, unequal_pulls
from towerray.codes.loads.load_case import LoadCase, Wind
from towerray.codes.loads.load_code import LoadCode
from towerray.codes.loads.uses import Use, uses

Force = tuple[float, float, float]  # along x, along y, and down


def line_load_cases(
    code: LoadCode, attachments: Sequence[Attachment], factors: Mapping[str, float]
) -> dict[str, LoadCase]:
    """Every case of the code at every point of the range of use, but for those that repeat.

    None can be left out for being lighter: less weight adds compression to an arm's tie. The
    file's safety factor for a case, in `factors`, holds at every point.
    """
    cases, written = list(code.cases(attachments)), {}
    seen: dict[str, list[dict[str, list[float]]]] = {case.name: [] for case in cases}
    for use in uses(code.line, code.units.metres):
        statics = Statics(code, use)
        for case in cases:
            load_case = statics.load_case(case, attachments)
            if load_case.forces not in seen[case.name]:
                seen[case.name].append(load_case.forces)
                factor = factors.get(case.name, load_case.factor)
                written[case.name + use.suffix] = replace(load_case, factor=factor)
    return written


class Statics:
    """A line under its code, at one point of its range of use."""

    def __init__(self, code: LoadCode, use: Use) -> None:
        self._code, self._line, self._use = code, code.line, use
        self._is_terminal = code.line.support == "terminal"
        self._pulls_found: dict[tuple[str, Action, int], tuple[float, float]] = {}

    def load_case(self, case: StatedCase, attachments: Sequence[Attachment]) -> LoadCase:
        """Return a case as forces, with its unfactored twin if it holds any load factor."""
        factored = self._written_out(case, attachments)

        def without_factors(at: Attachment) -> Action | None:
            action = case.action(at)
            return action and action._replace(tension=1.0, vertical=1.0)

        actions = filter(None, map(case.action, attachments))
        factors = {factor for action in actions for factor in (action.tension, action.vertical)}
        if factors | {case.wind, case.self_weight} == {1}:
            return factored
        plain = case._replace(action=without_factors, wind=1.0, self_weight=1.0)
        return replace(factored, unfactored=self._written_out(plain, attachments))

    def weight(self, states: Sequence[CableState]) -> float:
        """What one sub-conductor puts on the support, from its state in each span.

        That is Σ w·a/2 + H·h/a over the spans, or their mean w times the weight span.
        """
        if self._use.weight_span is not None:
            mean = sum(state.loading.vertical for state in states) / len(states)
            return mean * self._use.weight_span
        heights = self._line.heights or [0.0] * len(states)
        metres, weight = self._code.units.metres, 0.0
        for state, span, height in zip(states, self._line.spans, heights, strict=True):
            weight += state.loading.vertical * span * metres / 2 + state.tension * height / span
        return weight

    def _written_out(self, case: StatedCase, attachments: Sequence[Attachment]) -> LoadCase:
        code, forces, light = self._code, {}, {}
        for at in attachments:
            forces[at.node] = light[at.node] = [0.0, 0.0, 0.0]
            action = case.action(at)
            if action:
                x, y, down = self._force(at, case, action)
                factored = self._factored_weight(at.cable, action, case.sign, down)
                forces[at.node] = self._in_file_units(x, y, -factored)
                light[at.node] = self._in_file_units(x, y, -min(down, factored))
        conductor = code.cables["conductor"]
        states = {action.state for action in map(case.action, attachments) if action}
        loadings = [conductor.states[name].loading for name in sorted(states)]
        iced = max(loadings, key=lambda loading: loading.diameter)
        ice = (iced.diameter - conductor.diameter) / 2
        winds = []
        if case.direction is not None:
            speed, multiple = code.body_wind(iced.weather)
            winds.append(Wind(speed / code.units.metres, case.direction, case.wind * multiple))
        ice_weight = 0.0
        if ice:
            ice_weight = code.ice_weight
        return LoadCase(
            forces,
            factor=code.safety_factor(case),
            origin=f"{code.title_of(case)}, {case.origin}{self._use.remark}",
            winds=tuple(winds),
            self_weight=case.self_weight,
            broken=case.broken,
            light_forces=light if case.self_weight > 1 else None,
            ice=ice,
            ice_weight=ice_weight,
            strength_share=code.strength_share(case),
        )

    def _in_file_units(self, *force: float) -> list[float]:
        return [round(part, 6) / self._code.units.newtons + 0.0 for part in force]

    def _force(self, at: Attachment, case: StatedCase, action: Action) -> Force:
        """Return the force across and along the line with its factors, and down without."""
        cable, skew, count = at.cable, self._use.skew, at.cable.entry.bundle
        if action.is_straight:
            skew = 0.0
        near, far = self._pulls(cable, action, case.sign)
        pull = count * action.tension * self._use.excess
        x = pull * (near + far) * math.sin(skew)
        y = case.sign * count * action.extra_pull
        if not action.is_stayed:
            y += case.sign * pull * (near - far) * math.cos(skew)
        if case.direction is not None:
            wind_x, wind_y = self._wind(at, action, case.direction)
            x, y = x + case.wind * wind_x, y + case.wind * wind_y
        weight = action.spans * self.weight(self._states(cable, action, case.sign))
        return x, y, count * weight + cable.string_weight

    def _factored_weight(self, cable: Cable, action: Action, sign: int, down: float) -> float:
        """Return the factored weight, with the worker and the downward pull of a back-stay."""
        factored = action.vertical * down + action.worker
        if action.is_stayed:
            pull = cable.entry.bundle * action.tension * self._pulls(cable, action, sign)[0]
            factored += pull * math.tan(math.radians(self._code.figure("stay_slope")))
        return factored

    def _states(self, cable: Cable, action: Action, sign: int) -> list[CableState]:
        """Return the cable's state in each span: towards -y, then towards +y."""
        names = [action.far_state or action.state, action.state]
        if self._is_terminal:
            return [cable.sections[0].states[action.state]]
        in_order = zip(cable.sections, names[::sign], strict=True)
        return [section.states[name] for section, name in in_order]

    def _pulls(self, cable: Cable, action: Action, sign: int) -> tuple[float, float]:
        """The tensions of one sub-conductor in the near span and in the far one."""
        key = (cable.key, action, sign)
        if key not in self._pulls_found:
            self._pulls_found[key] = self._find_pulls(cable, action, sign)
        return self._pulls_found[key]

    def _find_pulls(self, cable: Cable, action: Action, sign: int) -> tuple[float, float]:
        states = self._states(cable, action, sign)
        if action.is_slack:
            return 0.0, 0.0
        if self._is_terminal:
            return states[0].tension, 0.0
        far, near = states[::sign]
        if not (action.far_state or action.is_one_sided):
            left = action.kept * far.tension
            if action.imbalance:
                left = min(left, (1 - action.imbalance) * near.tension)
            return near.tension, left
        light: CableState | None = far
        left = far.tension
        if action.is_one_sided:
            light, left = None, 0.0
        elif not cable.is_elastic:  # the least that the light side can pull
            left = near.tension * far.loading.load / near.loading.load
        span = cable.sections[0].span
        if not (span and cable.string_length and self._line.support == "suspension"):
            return near.tension, left
        # The heavier the string hangs, the less it gives way.
        hanging = self.weight([near, near]) + cable.string_weight / cable.entry.bundle
        spans = self._code.relieving_spans()
        return unequal_pulls(span, near, light, cable.string_length, spans, hanging)

    def _wind(self, at: Attachment, action: Action, direction: float) -> tuple[float, float]:
        """Return the wind along x and y on a cable and its string, at `direction` degrees from +x.

        Each span's share a of the wind span takes a·cos²ψ along its own normal, with ψ between
        that and the wind. Wind along x is taken as square to each span, and two spans then push
        along x alone, as is customary.
        """
        code, use, cable = self._code, self._use, at.cable
        state = cable.states[action.state]
        weather, wind, spans = state.loading.weather, math.radians(direction), self._line.spans
        normals = (use.skew, -use.skew)[-len(spans) :]
        is_square = direction % 180 == 0
        x = y = 0.0
        for span, normal in zip(spans, normals, strict=True):
            cosine = math.cos(wind) if is_square else math.cos(wind - normal)
            seen = use.excess * use.wind_span * span / sum(spans) * cosine * abs(cosine)
            x += seen * math.cos(normal)
            y += seen * math.sin(normal)
        if is_square and not self._is_terminal:
            y = 0.0
        drag = cable.entry.bundle * state.loading.diameter * action.spans
        drag *= code.cable_pressure(cable, weather, at.height)
        on_string = cable.string_area * code.string_pressure(weather, at.height)
        return drag * x + on_string * math.cos(wind), drag * y + on_string * math.sin(wind)
