"""An assessed design in the names and units of its problem file."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from towerray.model import AXES, Floats, Indices, Problem
from towerray.problem import design_document
from towerray.rules.assessment import Assessment, Finding


@dataclass(frozen=True)
class GoverningCheck:
    """The worst check of a group, or of the displacements. What does not apply is None."""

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

    @property
    def place(self) -> str:
        return f"node {self.node}, {self.axis}" if self.group is None else f"group {self.group}"

    def __str__(self) -> str:
        under = "" if self.hypothesis is None else f", hypothesis {self.hypothesis}"
        return f"{self.place}: {self.check}{under}, utilisation {self.utilisation:.4f}"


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
        return {"variables": named["variables"], "sections": named["sections"]}

    @property
    def counts(self) -> dict[str, int]:
        return {
            "nodes": len(self.problem.node_names),
            "members": len(self.problem.ends),
            "groups": len(self.problem.group_names),
            "variables": len(self.problem.variables.names),
            "hypotheses": len(self.problem.hypothesis_names),
        }

    @property
    def governing(self) -> list[GoverningCheck]:
        """Worst first."""
        return [self._named(finding) for finding in self.assessment.findings]

    def summary(self) -> dict[str, Any]:
        return {
            "weight": self.weight,
            "max_utilisation": self.max_utilisation,
            "feasible": self.feasible,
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
            "not_checked": list(problem.rules.not_checked),
            "governing": [asdict(check) for check in self.governing],
            "members": self._members(),
            "reactions": self._by_node(response.reactions / problem.units.newtons, supports),
            "displacements": self._by_node(
                response.displacements / problem.units.metres, every_node
            ),
        }

    def _members(self) -> list[dict[str, Any]]:
        problem = self.problem
        forces = (self.assessment.response.forces / problem.units.newtons).T.tolist()
        return [
            {
                "nodes": list(self._ends(member)),
                "group": problem.group_names[group],
                "utilisation": float(self.assessment.member_utilisation[member]),
                "forces": dict(zip(problem.hypothesis_names, forces[member], strict=True)),
            }
            for member, group in enumerate(problem.member_group)
        ]

    def _by_node(self, vectors: Floats, nodes: Indices) -> dict[str, dict[str, list[float]]]:
        names = [self.problem.node_names[node] for node in nodes]
        chosen = vectors[:, nodes, : self.problem.dimensions].tolist()
        return {
            hypothesis: dict(zip(names, rows, strict=True))
            for hypothesis, rows in zip(self.problem.hypothesis_names, chosen, strict=True)
        }

    def _ends(self, member: int) -> tuple[str, str]:
        first, second = self.problem.ends[member]
        return self.problem.node_names[first], self.problem.node_names[second]

    def _named(self, finding: Finding) -> GoverningCheck:
        problem, units = self.problem, self.problem.units
        if finding.group is None:
            section, unit, size = None, units.length, units.metres
        else:
            section = problem.catalog.labels[self.assessment.design.sections[finding.group]]
            unit, size = units.force, units.newtons
        return GoverningCheck(
            check=finding.check,
            utilisation=float(finding.utilisation),
            group=_name(problem.group_names, finding.group),
            section=section,
            member=None if finding.member is None else self._ends(finding.member),
            node=_name(problem.node_names, finding.node),
            axis=_name(AXES, finding.axis),
            hypothesis=_name(problem.hypothesis_names, finding.hypothesis),
            demand=None if finding.demand is None else float(finding.demand / size),
            capacity=None if finding.capacity is None else float(finding.capacity / size),
            unit=None if finding.demand is None else unit,
        )


def _name(names: Sequence[str], index: int | None) -> str | None:
    return None if index is None else names[index]
