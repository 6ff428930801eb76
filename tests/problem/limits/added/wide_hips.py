"""A limit on sections: the hips are at least 50 mm wide, and no narrower than the arm's chords."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from towerray.model import Design, Floats, Problem
from towerray.model.limits import Finding, Judgement, Restriction, SectionLimit, SectionOrder

LEAST = 0.05  # metres


@dataclass(frozen=True, eq=False)
class WideHips(SectionLimit):
    check = "hip width"

    hip: int
    chord: int
    widths: Floats

    def restrictions(self) -> tuple[Restriction, ...]:
        return (Restriction(np.array([self.hip]), self.widths >= LEAST, "the hips' width", ()),)

    def orders(self) -> tuple[SectionOrder, ...]:
        return (SectionOrder(np.array([[self.hip, self.chord]]), self.widths),)

    def judge(
        self, problem: Problem, design: Design, response: object = None
    ) -> Iterator[Judgement]:
        hip, chord = self.widths[design.sections[[self.hip, self.chord]]]
        needed = max(chord, LEAST)
        worst = Finding(
            self.check, needed / hip, demand=needed, capacity=hip, measure="length", subject="hips"
        )
        yield np.array([worst.utilisation]), worst


def complete(limits: object, problem: Problem, written: object) -> Iterator[WideHips]:
    groups = problem.structure.group_names
    yield WideHips(groups.index("m1.hip"), groups.index("m4.chord"), problem.sizing.catalog.width)
