"""An assessed design in the names and units of its problem file."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from towerray.mechanics.holding import described_joints
from towerray.mechanics.stability import analyse
from towerray.mechanics.wind import HIGHEST
from towerray.model import AXES, Design, Floats, Indices, Problem
from towerray.problem import design_document
from towerray.problem.designs import group_grades, is_chosen
from towerray.results.loads import described_loads
from towerray.results.shortfalls import shortfalls
from towerray.results.stability import StabilitySummary, stability_summary
from towerray.rules.assessment import TOLERANCE, Assessment, Finding, assess
from towerray.rules.bolt_schedule import bolt_schedule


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
    analysis: str | None = (
        None  # that gave the demand: first order, second order or continuous legs
    )
    remedy: str | None = None  # such as where bracing is missing

    @property
    def place(self) -> str:
        if self.group is not None:
            return f"group {self.group}"
        return self.subject or ", ".join(filter(None, (f"node {self.node}", self.axis)))

    def __str__(self) -> str:
        under = "" if self.hypothesis is None else f", hypothesis {self.hypothesis}"
        text = f"{self.place}: {self.check}{under}, utilisation {self.utilisation:.4f}"
        return f"{text} ({self.remedy})" if self.remedy else text


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """The verdict on one design."""

    problem: Problem
    assessment: Assessment

    def __repr__(self) -> str:
        return (
            f"Check(weight={self.weight}, max_utilisation={self.max_utilisation}, "
            f"feasible={self.feasible})"
        )

    @property
    def weight(self) -> float:
        return float(self.assessment.mass / self.problem.units.kilograms)

    @property
    def max_utilisation(self) -> float:
        return float(self.assessment.max_utilisation)

    @property
    def feasible(self) -> bool:
        return bool(self.assessment.feasible)

    @property
    def design(self) -> dict[str, Any]:
        named = design_document(self.problem, self.assessment.design)
        return {key: named[key] for key in ("variables", "sections", "grades")}

    @cached_property
    def grades(self) -> dict[str, str | None]:
        """The steel of each group."""
        return group_grades(self.problem)

    @property
    def sections_chosen(self) -> bool:
        """False if some are the heaviest by default, so that no saving can be measured from it."""
        return is_chosen(self.problem, self.assessment.design)

    @property
    def counts(self) -> dict[str, int]:
        return {
            "nodes": len(self.problem.node_names),
            "members": len(self.problem.ends),
            "groups": len(self.problem.group_names),
            "variables": len(self.problem.variables.names),
            "hypotheses": len(self.problem.load_case_names),
        }

    @property
    def governing(self) -> list[GoverningCheck]:
        """Worst first."""
        return [self.named(finding) for finding in self.assessment.findings]

    @property
    def failures(self) -> list[GoverningCheck]:
        return [item for item in self.governing if item.utilisation > 1 + TOLERANCE]

    @cached_property
    def bolts(self) -> dict[str, dict[str, Any]]:
        """The fewest that each end needs, for every group that passes under rules with bolts."""
        schedule = zip(self.problem.group_names, bolt_schedule(self.assessment), strict=True)
        return {group: bolts._asdict() for group, bolts in schedule if bolts}

    @property
    def not_checked(self) -> list[str]:
        return not_checked(self.problem, self.assessment.design)

    @property
    def unverified(self) -> list[str]:
        """The clauses of the rule set that were not read in the standard itself."""
        return list(self.problem.rules.unverified)

    @property
    def loads(self) -> dict[str, dict[str, Any]]:
        """Each hypothesis with its unfactored point loads, and the total wind on this body."""
        return described_loads(self.problem, self.assessment.design)

    @property
    def notes(self) -> list[str]:
        """How the file was understood, such as the joints that are held."""
        return list(self.problem.notes)

    @property
    def warnings(self) -> list[str]:
        """An instability that the verdict leaves out, and what is allowed but likely a slip."""
        unchecked = None if self.assessment.response.stability else self.stability.warning
        return [*filter(None, [unchecked]), *self.problem.warnings]

    @cached_property
    def stability(self) -> StabilitySummary:
        """The buckling factor and the second-order amplification, checked or not."""
        return stability_summary(self.assessment)

    @property
    def held_joints(self) -> list[dict[str, Any]]:
        problem = self.problem
        return described_joints(problem, problem.coordinates(self.assessment.design.values))

    @cached_property
    def shortfalls(self) -> list[str]:
        """The groups for which the catalog is too small, and by how much. Worst first."""
        problem, found = self.problem, []
        for finding, row in shortfalls(self.assessment):
            named, figures = self.named(finding), f"utilisation {finding.utilisation:.4f}"
            if named.demand is not None and named.capacity is not None:
                has, needs = (f"{abs(f):.5g} {named.unit}" for f in (named.capacity, named.demand))
                figures = f"{has} against {needs} in hypothesis {named.hypothesis}; {figures}"
            is_free = problem.section_limits.allowed[finding.group].all()
            cause = "the catalog is too small" if is_free else "the sections allowed are too small"
            strongest = graded(str(problem.catalog.labels[row]), named.grade)
            found.append(
                f"{named.place}: {cause}: the strongest, {strongest}, is "
                f"{1 - 1 / finding.utilisation:.1%} short in {named.check} ({figures})"
            )
        return found

    def summary(self) -> dict[str, Any]:
        return {
            "weight": self.weight,
            "max_utilisation": self.max_utilisation,
            "feasible": self.feasible,
            "sections_chosen": self.sections_chosen,
        }

    def as_dict(self) -> dict[str, Any]:
        """What `check --json` prints."""
        problem, response = self.problem, self.assessment.response
        supports = np.flatnonzero(problem.fixed[:, : problem.dimensions].any(axis=1))
        every_node = np.arange(len(problem.node_names))
        return {
            "format": 1,
            "name": problem.name,
            "units": asdict(problem.units),
            **self.summary(),
            "counts": self.counts,
            "rules": problem.rules.code,
            "not_checked": self.not_checked,
            "unverified": self.unverified,
            "notes": self.notes,
            "warnings": self.warnings,
            "shortfalls": self.shortfalls,
            "stability": self.stability.as_dict(),
            "held_joints": self.held_joints,
            "profiles": len(set(self.assessment.design.sections.tolist())),
            "sections": self.design["sections"],
            "grades": self.grades,
            "bolts": self.bolts,
            "loads": self.loads,
            "governing": [asdict(check) for check in self.governing],
            "members": self._members(),
            "reactions": self._by_node(response.reactions / problem.units.newtons, supports),
            "displacements": self._by_node(
                response.displacements / problem.units.metres, every_node
            ),
        }

    def _members(self) -> list[dict[str, Any]]:
        problem = self.problem
        labels = [problem.catalog.labels[row] for row in self.assessment.design.sections]
        forces = (self.assessment.response.forces / problem.units.newtons).T.tolist()
        return [
            {
                "nodes": list(self._ends(member)),
                "group": problem.group_names[group],
                "section": labels[group],
                "grade": self.grades[problem.group_names[group]],
                "utilisation": float(self.assessment.member_utilisation[member]),
                "forces": dict(zip(problem.load_case_names, forces[member], strict=True)),
            }
            for member, group in enumerate(problem.member_group)
        ]

    def _by_node(self, vectors: Floats, nodes: Indices) -> dict[str, dict[str, list[float]]]:
        names = [self.problem.node_names[node] for node in nodes]
        chosen = vectors[:, nodes, : self.problem.dimensions].tolist()
        return {
            hypothesis: dict(zip(names, rows, strict=True))
            for hypothesis, rows in zip(self.problem.load_case_names, chosen, strict=True)
        }

    def _ends(self, member: int) -> tuple[str, str]:
        first, second = self.problem.ends[member]
        return self.problem.node_names[first], self.problem.node_names[second]

    def named(self, finding: Finding) -> GoverningCheck:
        problem, units = self.problem, self.problem.units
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
            section = problem.catalog.labels[self.assessment.design.sections[finding.group]]
            grade = self.grades[problem.group_names[finding.group]]
            bolts = self.bolts.get(problem.group_names[finding.group])
        return GoverningCheck(
            check=finding.check,
            utilisation=float(finding.utilisation),
            group=_name(problem.group_names, finding.group),
            section=section,
            member=None if finding.member is None else self._ends(finding.member),
            node=_name(problem.node_names, finding.node),
            axis=_name(AXES, finding.axis),
            hypothesis=_name(problem.load_case_names, finding.load_case),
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


def not_checked(problem: Problem, design: Design | None = None) -> list[str]:
    """What a verdict on `design`, by default the start, says nothing about."""
    gaps, values = list(problem.rules.not_checked), (design or problem.start_design()).values
    if problem.least_buckling_factor is None:
        gaps.append("second-order effects and overall buckling")
    if "line" in problem.document and not problem.wind:
        gaps.append("wind on the body, which the line's hypotheses call for")
    if problem.wind and problem.coordinates(values)[:, 2].max() > HIGHEST:
        gaps.append(f"wind above {HIGHEST:g} m, which is taken as that at {HIGHEST:g} m")
    return gaps


def graded(section: str, grade: str | None) -> str:
    """A section as it is ordered, such as `L60x6 S355`."""
    return f"{section} {grade}" if grade else section


def _name(names: Sequence[str], index: int | None) -> str | None:
    return None if index is None else names[index]


def analysed(problem: Problem, design: Design) -> Check:
    return Check(problem, assess(problem, design, analyse(problem, design)))
