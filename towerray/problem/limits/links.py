"""Groups that must have the same section: `fabrication.same_section`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from towerray.files.group_names import matching_groups
from towerray.model import Design, Indices, Problem
from towerray.model.limits import BROKEN, Finding, Judgement, SectionLimit
from towerray.problem.limits.written import WrittenLimits


@dataclass(frozen=True, eq=False)
class Links(SectionLimit):
    """Its finding covers the equal pairs of every other limit too."""

    check = "same section"
    spans_towers = True

    pairs: Indices

    def equal_pairs(self) -> Indices:
        """Return the pairs that the file links."""
        return self.pairs

    def judge(
        self, problem: Problem, design: Design, response: object = None
    ) -> Iterator[Judgement]:
        """Name the first linked groups that differ, if any groups are linked."""
        linked_to, names = problem.limits.sections.linked_to, problem.structure.group_names
        if (linked_to == np.arange(len(names))).all():
            return
        differs = design.sections != design.sections[linked_to]
        subject = "all groups"
        if differs.any():
            group = differs.argmax()
            subject = f"groups {names[linked_to[group]]} and {names[group]}"
        utilisation = np.where(differs, BROKEN, 0.0)
        yield utilisation, Finding(self.check, float(utilisation.max()), subject=subject)


def read(written: WrittenLimits) -> Iterator[Links]:
    """Yield one limit that pairs the first group of each set with each of its others."""
    numbers = {name: number for number, name in enumerate(written.truss.groups)}
    pairs = []
    for index, patterns in enumerate(written.fabrication.same_section or ()):
        key = ("fabrication", "same_section", index)
        linked = [
            numbers[name]
            for pattern in patterns
            for name in matching_groups(pattern, numbers, key, written.faults)
        ]
        pairs += [(linked[0], group) for group in linked if group != linked[0]]
    yield Links(np.array(pairs, np.int64).reshape(-1, 2))
