"""Which sections and variables independent seeds agree on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from towerray.model import Design, Problem

AGREED_SHARE = 0.8
NEAR_MEDIAN = 0.02  # of the range between a variable's bounds


@dataclass(frozen=True)
class GroupAgreement:
    """How far the seeds agree on one group's section."""

    name: str
    share: float  # of the designs that have the commonest section
    agreed: bool
    sections: list[tuple[str | float, int]]  # each with its count, commonest first


@dataclass(frozen=True)
class VariableAgreement:
    """How far the seeds agree on one variable of the geometry."""

    name: str
    share: float  # of the designs that lie near the median
    agreed: bool
    median: float
    least: float
    most: float


@dataclass(frozen=True)
class Agreement:
    """How far the confirmed designs of one setting agree."""

    designs: int
    groups: list[GroupAgreement]
    variables: list[VariableAgreement]


def agreement(problem: Problem, designs: Sequence[Design]) -> Agreement | None:
    """Compare designs of one problem. Fewer than two give None."""
    if len(designs) < 2:
        return None
    return Agreement(len(designs), _groups(problem, designs), _variables(problem, designs))


def _groups(problem: Problem, designs: Sequence[Design]) -> list[GroupAgreement]:
    found = []
    chosen = np.array([design.sections for design in designs]).T.tolist()
    for name, rows in zip(problem.structure.group_names, chosen, strict=True):
        counts = Counter(problem.sizing.catalog.labels[row] for row in rows).most_common()
        share = counts[0][1] / len(designs)
        found.append(GroupAgreement(name, share, share >= AGREED_SHARE, counts))
    return found


def _variables(problem: Problem, designs: Sequence[Design]) -> list[VariableAgreement]:
    variables, found = problem.structure.variables, []
    reaches = NEAR_MEDIAN * (variables.upper - variables.lower)
    chosen = np.array([design.values for design in designs]).T
    for name, values, reach in zip(variables.names, chosen, reaches, strict=True):
        median, least, most = (float(figure(values)) for figure in (np.median, np.min, np.max))
        share = float(np.mean(abs(values - median) <= reach))
        found.append(VariableAgreement(name, share, share >= AGREED_SHARE, median, least, most))
    return found
