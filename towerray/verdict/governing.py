"""One finding of a verdict, in the names and units of its problem file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from towerray.codes.sections.names import SectionName
from towerray.model import AXES, Problem
from towerray.verdict.assessment import Assessment, Finding


@dataclass(frozen=True)
class GoverningCheck:
    """The worst check of a group, or the worst case of a limit. What does not apply is None."""

    check: str
    utilisation: float
    group: str | None
    section: str | float | None
    member: tuple[str, str] | None
    node: str | None
    axis: str | None
    hypothesis: str | None
    demand: float | None
    capacity: float | None
    unit: str | None
    subject: str | None = None  # the place of a limit that has no group or node
    bolts: str | None = None  # at each end of the group's members, such as "2 × M16"
    grade: str | None = None
    bolt_utilisation: float | None = None  # of `bolts`, in shear and bearing
    analysis: str | None = None  # behind the demand: first order, second order or continuous legs
    remedy: str | None = None  # such as where bracing is missing
    variant: str | None = None  # the tower of a family in which it occurs

    @property
    def place(self) -> str:
        if self.group is not None:
            return f"group {self.group}"
        return self.subject or ", ".join(filter(None, (f"node {self.node}", self.axis)))

    def __str__(self) -> str:
        under = "" if self.hypothesis is None else f", load case {self.hypothesis}"
        under += "" if self.variant is None else f", variant {self.variant}"
        return f"{self.place}: {self.check}{under}, utilisation {self.utilisation:.4f}"


def named_finding(
    assessment: Assessment,
    finding: Finding,
    grades: Mapping[str, str | None],
    schedule: Mapping[str, Mapping[str, Any]],
) -> GoverningCheck:
    problem, units = assessment.problem, assessment.problem.units
    unit, size = {
        "force": (units.force, units.newtons),
        "length": (units.length, units.metres),
        "angle": ("°", 1.0),
        "ratio": (None, 1.0),
        "count": (None, 1.0),
    }[finding.measure]
    number = int if finding.measure == "count" else float
    section = grade = bolts = None
    if finding.group is not None:
        section = problem.sizing.catalog.labels[assessment.design.sections[finding.group]]
        grade = grades[problem.structure.group_names[finding.group]]
        bolts = schedule.get(problem.structure.group_names[finding.group])
    return GoverningCheck(
        check=finding.check,
        utilisation=float(finding.utilisation),
        group=_name(problem.structure.group_names, finding.group),
        section=section,
        member=None if finding.member is None else end_names(problem, finding.member),
        node=_name(problem.structure.node_names, finding.node),
        axis=_name(AXES, finding.axis),
        hypothesis=_name(problem.loading.load_case_names, finding.load_case),
        demand=None if finding.demand is None else number(finding.demand / size),
        capacity=None if finding.capacity is None else number(finding.capacity / size),
        unit=None if finding.demand is None else unit,
        subject=finding.subject,
        bolts=f"{bolts['number']} × {bolts['size']}" if bolts else None,
        grade=grade,
        bolt_utilisation=bolts["utilisation"] if bolts else None,
        analysis=finding.analysis,
        remedy=finding.remedy,
    )


def end_names(problem: Problem, member: int) -> tuple[str, str]:
    first, second = problem.structure.ends[member]
    return problem.structure.node_names[first], problem.structure.node_names[second]


def graded(section: str, grade: str | None) -> str:
    """A section as it is ordered, such as `L60x6 S355`. A name that has its grade keeps it."""
    return f"{section} {grade}" if grade and not SectionName.of(section).grade else section


def _name(names: Sequence[str], index: int | None) -> str | None:
    return None if index is None else names[index]
