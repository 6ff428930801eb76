"""Apply a problem's rules to an analysed design."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from towerray.mechanics.reference import Response
from towerray.model import Design, Floats, Indices, Problem
from towerray.rules.base import Limits, Members

TOLERANCE = 1e-9
DISPLACEMENT = "displacement"


@dataclass(frozen=True)
class Finding:
    """The worst check of a group or of the displacements. Places are indices; figures are SI."""

    check: str
    utilisation: float
    group: int | None = None
    member: int | None = None
    node: int | None = None
    axis: int | None = None
    hypothesis: int | None = None
    demand: float | None = None  # a factored force, tension positive, or a displacement
    capacity: float | None = None


@dataclass(frozen=True, eq=False)
class Assessment:
    problem: Problem
    design: Design
    response: Response
    limits: Limits  # one entry for each member
    by_check: dict[str, Floats]  # for each member, or each limited displacement; worst hypothesis

    @property
    def mass(self) -> float:
        return float(self.problem.member_masses(self.design).sum())

    @cached_property
    def max_utilisation(self) -> float:
        return max(float(utilisation.max()) for utilisation in self.by_check.values())

    @property
    def feasible(self) -> bool:
        return self.max_utilisation <= 1 + TOLERANCE

    @cached_property
    def member_utilisation(self) -> Floats:
        return np.max([self.by_check[check] for check in self._member_checks], axis=0)

    @cached_property
    def findings(self) -> list[Finding]:
        """Worst first."""
        found = [self.member_finding(member) for member in self._worst_member_of_each_group()]
        if DISPLACEMENT in self.by_check:
            found.append(self._displacement_finding())
        return sorted(found, key=lambda finding: -finding.utilisation)

    def member_finding(self, member: int) -> Finding:
        check = max(self._member_checks, key=lambda name: self.by_check[name][member])
        utilisation = float(self.by_check[check][member])
        group = int(self.problem.member_group[member])
        if check in self.limits.proportions:
            return Finding(check, utilisation, group, member)
        forces = self.problem.safety_factors * self.response.forces[:, member]
        in_tension = check in self.limits.tension
        hypothesis = int(forces.argmax() if in_tension else forces.argmin())
        capacities = self.limits.tension if in_tension else self.limits.compression
        return Finding(
            check,
            utilisation,
            group,
            member,
            hypothesis=hypothesis,
            demand=float(forces[hypothesis]),
            capacity=float(capacities[check][member]),
        )

    @property
    def _member_checks(self) -> list[str]:
        return [check for check in self.by_check if check != DISPLACEMENT]

    def _worst_member_of_each_group(self) -> Iterator[int]:
        groups = self.problem.member_group
        ranked = np.lexsort((-self.member_utilisation, groups))
        yield from ranked[np.unique(groups[ranked], return_index=True)[1]].tolist()

    def _displacement_finding(self) -> Finding:
        moves, limits = self.response.displacements, self.problem.displacement_limits
        hypothesis, node, axis = map(
            int, np.unravel_index((abs(moves) / limits).argmax(), moves.shape)
        )
        return Finding(
            DISPLACEMENT,
            float(self.by_check[DISPLACEMENT].max()),
            node=node,
            axis=axis,
            hypothesis=hypothesis,
            demand=float(moves[hypothesis, node, axis]),
            capacity=float(limits[node, axis]),
        )


def members_by_role(problem: Problem) -> dict[str | None, Indices]:
    roles = np.array(problem.group_roles, object)
    return {
        role: np.flatnonzero((roles == role)[problem.member_group])
        for role in dict.fromkeys(problem.group_roles)
    }


def member_limits(problem: Problem, design: Design) -> Limits:
    lengths, sections = problem.lengths(design.values), design.sections[problem.member_group]
    parts = [
        (chosen, problem.rules.limits(Members.of(problem, role, sections[chosen], lengths[chosen])))
        for role, chosen in members_by_role(problem).items()
    ]
    return Limits.gather(len(lengths), parts)


def assess(problem: Problem, design: Design, response: Response) -> Assessment:
    limits = member_limits(problem, design)
    factored = problem.safety_factors[:, None] * response.forces
    by_check = limits.utilisations(
        np.maximum(factored.max(axis=0), 0), np.maximum(-factored.min(axis=0), 0)
    )
    limited = np.isfinite(problem.displacement_limits)
    if limited.any():
        moves = abs(response.displacements[:, limited]).max(axis=0)
        by_check[DISPLACEMENT] = moves / problem.displacement_limits[limited]
    # A figure that could not be computed must fail, and NaN would pass some comparisons.
    by_check = {name: np.where(np.isnan(used), np.inf, used) for name, used in by_check.items()}
    return Assessment(problem, design, response, limits, by_check)
