"""The default method's schedule: cool, harden the penalty, polish, and begin again."""

from typing import Any

import numpy as np
from pydantic import BaseModel

from towerray.model import Design
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.polish import polish
from towerray.search.anneal.walker import Walker
from towerray.search.evaluator import Evaluator
from towerray.search.state import Candidate, ChainState, Reading

D = dict(T0=0.05, T1=0.001, h0=2, h1=30, lm=0.2, reach=1.5, shape=0.7, lo=0.3, hi=6, relief=0.5, pair=0.2, R=8, slack=0.2, ball=0.3, outer=5, cyc=5, tail=0.05, h2=2000)  # fmt: skip
LADDER = (1.0, 0.7, 1.4, 0.5, 2.0)


class _Memory(BaseModel):
    values: list[float]
    sections: list[int]
    anchor_values: list[float]
    anchor_sections: list[int]
    anchor_phase: float = 0.0
    steps_on_anchor: int = 0
    phase: float = 0.0  # of the current cycle, from 0 to 1


class Annealer:
    best: Candidate | None
    temperature: float
    stop_reason: str | None = None

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._model = LinearModel(evaluator)
        self._walker = Walker(self._model)

    def load(self, state: ChainState, random: np.random.Generator) -> None:
        self.P = P = {**D, **state.parameters}
        self._random, self.best = random, state.best
        rung = LADDER[state.index % len(LADDER)]
        self.temperature = state.temperature or rung * P["T0"] / self._model.groups
        if not state.memory:
            start = self._evaluator.repair(self._evaluator.problem.start_design())
            self._offer(start)
            self._phase = 0.0
            self._anchor_at(start, 0.0)
            return
        memory = _Memory.model_validate(state.memory)
        anchor = Design(np.array(memory.anchor_values), np.array(memory.anchor_sections))
        self._anchor_at(anchor, memory.anchor_phase)
        self._walker.stand_at(Design(np.array(memory.values), np.array(memory.sections)))
        self._phase, self._steps_on_anchor = memory.phase, memory.steps_on_anchor

    def memory(self) -> dict[str, Any]:
        design = self._walker.design
        return _Memory(
            values=design.values.tolist(),
            sections=design.sections.tolist(),
            anchor_values=self._anchor.values.tolist(),
            anchor_sections=self._anchor.sections.tolist(),
            anchor_phase=self._anchor_phase,
            steps_on_anchor=self._steps_on_anchor,
            phase=self._phase,
        ).model_dump()

    def reading(self) -> Reading:
        walker = self._walker
        temperature, _ = self._schedule(self._anchor_phase)
        return Reading(
            walker.mass, walker.utilisation, walker.energy, temperature, walker.acceptance
        )

    def step(self, progress: float, next_progress: float, deadline: float) -> None:
        walker, model, P = self._walker, self._model, self.P
        if self._steps_on_anchor >= P["R"]:
            self._anchor_at(walker.design, self._phase)
        walker.step(int(P["trials"]), self._random)
        self._steps_on_anchor += 1
        if walker.utilisation <= 1 + 1e-9 and (not self.best or walker.mass < self.best.mass):
            self._offer(walker.design)
        cycle = P["cyc"] * (model.variables + model.groups) ** 2
        # The last cycle is hurried, so that it ends with the budget.
        hurried = (1 - self._phase) * (next_progress - progress) / (1 - progress)
        self._phase += max(1 / cycle, hurried)
        if self._phase >= 1 or next_progress >= 1:
            self._harvest(walker.design)
            if next_progress < 1:
                self._phase = 0.0
                self._anchor_at(walker.design, 0.0)

    def _schedule(self, phase: float) -> tuple[float, float]:
        P = self.P
        temperature = self.temperature * (P["T1"] / P["T0"]) ** phase
        marks, levels = (0, 1 - P["tail"], 1), np.log((P["h0"], P["h1"], P["h2"]))
        return temperature, float(np.exp(np.interp(phase, marks, levels)))

    def _anchor_at(self, design: Design, phase: float) -> None:
        self._anchor, self._anchor_phase, self._steps_on_anchor = design, phase, 0
        self._walker.anchor_at(design, *self._schedule(phase), self.P)
        self._walker.stand_at(design)

    def _harvest(self, design: Design) -> None:
        for _ in range(3):
            if self._model.variables:
                design = polish(self._model, design)
            repaired = self._evaluator.repair(design)
            self._offer(repaired)
            if np.array_equal(repaired.sections, design.sections):
                break
            design = repaired

    def _offer(self, design: Design) -> None:
        self.best = self._evaluator.better_of(self.best, design)
