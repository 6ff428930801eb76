"""The findings of a verdict, in the names and units of its problem file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from towerray.codes.sections.names import SectionName
from towerray.model import AXES, Design, Problem
from towerray.model.limits import Finding
from towerray.verdict.assessment import Assessment
from towerray.verdict.verdict import Verdict

Grades = Mapping[str, str | None]  # by group
BoltRecords = Mapping[str, Mapping[str, Any]]  # by group, as `Check.bolts` has them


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
    variant: str | None = None  # the tower in which it occurs, if there are several

    @property
    def place(self) -> str:
        """Where the check applies, such as `group m1.leg` or `node 7, x`."""
        if self.group is not None:
            return f"group {self.group}"
        return self.subject or ", ".join(filter(None, (f"node {self.node}", self.axis)))

    def __str__(self) -> str:
        parts = [f"{self.place}: {self.check}"]
        if self.hypothesis is not None:
            parts.append(f"load case {self.hypothesis}")
        if self.variant is not None:
            parts.append(f"variant {self.variant}")
        return ", ".join([*parts, f"utilisation {self.utilisation:.4f}"])


def governing_checks(verdict: Verdict, grades: Grades, bolts: BoltRecords) -> list[GoverningCheck]:
    """Return the worst case of each group and of each limit over all towers, worst first."""
    found = [(finding, tower) for tower in verdict.towers for finding in tower.findings]
    worst: dict[int | str, GoverningCheck] = {}  # by group, or by the name of a limit
    for finding, tower in sorted(found, key=lambda pair: -pair[0].utilisation):
        key: int | str = finding.check
        if finding.group is not None:
            key = int(tower.groups[finding.group])
        if key not in worst:
            named = named_finding(tower, finding, grades, bolts)
            worst[key] = replace(named, variant=tower.variant)
    for finding in verdict.shared_findings:
        worst[finding.check] = _named(verdict.problem, verdict.design, finding, grades, bolts)
    return sorted(worst.values(), key=lambda item: -item.utilisation)


def named_finding(
    tower: Assessment, finding: Finding, grades: Grades, bolts: BoltRecords
) -> GoverningCheck:
    """Put one of a tower's findings into the names and units of the problem file."""
    return _named(tower.problem, tower.design, finding, grades, bolts)


def _named(
    problem: Problem, design: Design, finding: Finding, grades: Grades, bolts: BoltRecords
) -> GoverningCheck:
    group = _name(problem.structure.group_names, finding.group)
    member = section = grade = joint = joint_utilisation = None
    if finding.member is not None:
        member = end_names(problem, finding.member)
    if group is not None:
        section = problem.sizing.catalog.labels[design.sections[finding.group]]
        grade = grades[group]
        if group in bolts:
            joint = f"{bolts[group]['number']} × {bolts[group]['size']}"
            joint_utilisation = bolts[group]["utilisation"]
    demand, unit = _in_file_units(problem, finding.demand, finding.measure)
    capacity, _ = _in_file_units(problem, finding.capacity, finding.measure)
    return GoverningCheck(
        check=finding.check,
        utilisation=float(finding.utilisation),
        group=group,
        section=section,
        member=member,
        node=_name(problem.structure.node_names, finding.node),
        axis=_name(AXES, finding.axis),
        hypothesis=_name(problem.loading.load_case_names, finding.load_case),
        demand=demand,
        capacity=capacity,
        unit=unit,
        subject=finding.subject,
        bolts=joint,
        grade=grade,
        bolt_utilisation=joint_utilisation,
        analysis=finding.analysis,
        remedy=finding.remedy,
    )


def _in_file_units(
    problem: Problem, figure: float | None, measure: str
) -> tuple[float | None, str | None]:
    """Return a finding's figure in the file's unit, and the name of that unit."""
    if figure is None:
        return None, None
    if measure == "count":
        return int(figure), None
    units = problem.units
    unit, size = {
        "force": (units.force, units.newtons),
        "length": (units.length, units.metres),
        "angle": ("°", 1.0),
        "ratio": (None, 1.0),
    }[measure]
    return float(figure / size), unit


def end_names(problem: Problem, member: int) -> tuple[str, str]:
    """Return the names of the two nodes that a member joins."""
    first, second = problem.structure.ends[member]
    return problem.structure.node_names[first], problem.structure.node_names[second]


def section_name(problem: Problem, label: str | float) -> str:
    """Return a section's name for people to read. A catalog of areas labels with bare numbers."""
    if isinstance(label, str):
        return label
    return f"{label:g} {problem.units.length}²"


def graded(section: str, grade: str | None) -> str:
    """A section as it is ordered, such as `L60x6 S355`. A name that has its grade keeps it."""
    return f"{section} {grade}" if grade and not SectionName.of(section).grade else section


def _name(names: Sequence[str], index: int | None) -> str | None:
    return None if index is None else names[index]
