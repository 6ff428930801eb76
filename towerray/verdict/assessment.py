"""Applies a problem's rules and limits to one analysed tower."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from towerray.errors import MechanismError
from towerray.mechanics.reference import solve
from towerray.mechanics.response import Response
from towerray.model import Design, Floats, Indices, Problem
from towerray.model.limits import Finding
from towerray.model.rule_set import Failure
from towerray.problem.limits.buckling import ANALYSES
from towerray.verdict.members.bending import CONTINUOUS
from towerray.verdict.members.bolt_schedule import Loaded, design_bolts
from towerray.verdict.members.checks import TOLERANCE, Envelope, MemberCheck, failing_nan

__all__ = ["TOLERANCE", "Assessment", "assess"]


@dataclass(frozen=True, eq=False)
class Assessment:
    """Every check of one tower under its load cases, in SI."""

    problem: Problem
    design: Design
    response: Response
    envelope: Envelope  # over the rows of `factored_forces`
    member_checks: dict[str, MemberCheck]
    by_check: dict[str, Floats]  # the utilisation of each member, or of each case of a limit
    limit_findings: list[Finding]  # for the checks that belong to no member
    groups: Indices  # its groups' places among those of the verdict that covers it
    variant: str | None = None  # its name among the verdict's towers; None for a single tower

    @cached_property
    def unfactored(self) -> Response:
        """The first-order response with every factor at 1.

        It is NaN in a load case that the structure carries only with its factors, as when a
        factored weight keeps a tie taut.
        """
        if not self.problem.loading.unfactored:
            return self.response
        return _where_carried(self.problem.without_factors(), self.design)

    @property
    def member_groups(self) -> Indices:
        """The place of each member's group among the verdict's groups."""
        return self.groups[self.problem.structure.member_group]

    @property
    def mass(self) -> float:
        """The mass of the members, in kg."""
        return float(self.problem.member_masses(self.design).sum())

    @cached_property
    def max_utilisation(self) -> float:
        """The greatest demand over capacity, in any check."""
        # Not from `by_check`, where two checks of one name would hide one another.
        of_limits = [finding.utilisation for finding in self.limit_findings]
        return max([float(self.member_utilisation.max()), *of_limits])

    @property
    def feasible(self) -> bool:
        """Whether every check passes."""
        return self.max_utilisation <= 1 + TOLERANCE

    @cached_property
    def member_utilisation(self) -> Floats:
        """Each member's utilisation in its worst check."""
        return np.max([check.utilisation for check in self.member_checks.values()], axis=0)

    @cached_property
    def findings(self) -> list[Finding]:
        """The worst check of each group and the worst case of each limit, worst first."""
        found = [self.member_finding(member) for member in self._worst_member_of_each_group()]
        return sorted(found + self.limit_findings, key=lambda finding: -finding.utilisation)

    def member_finding(self, member: int) -> Finding:
        """Return the worst check of one member."""
        name, check = max(self.member_checks.items(), key=lambda item: item[1].utilisation[member])
        finding = Finding(
            name,
            float(check.utilisation[member]),
            int(self.problem.structure.member_group[member]),
            member,
        )
        if check.failure is Failure.KINK:
            return replace(finding, load_case=int(check.row[member]), analysis=ANALYSES[CONTINUOUS])
        if not check.sign:
            return finding
        analysis, load_case = divmod(int(check.row[member]), len(self.response.forces))
        return replace(
            finding,
            load_case=load_case,
            demand=float(check.demand[member]),
            capacity=float(check.capacity[member]),
            analysis=ANALYSES[analysis],
        )

    def _worst_member_of_each_group(self) -> Iterator[int]:
        groups = self.problem.structure.member_group
        ranked = np.lexsort((-self.member_utilisation, groups))
        yield from ranked[np.unique(groups[ranked], return_index=True)[1]].tolist()


def assess(problem: Problem, design: Design, response: Response) -> Assessment:
    """Judge a design by every check. Its stability counts if the response holds it.

    A design that has no bolts yet gets them here.
    """
    tower = Loaded.of(problem, design, response)
    if design.bolts is None:
        tower = tower.bolted(design_bolts(problem, design, [tower]))
    return assess_loaded(tower)


def assess_loaded(tower: Loaded, variant: str | None = None) -> Assessment:
    """Judge a tower whose bolts are settled."""
    problem, design, response, demands, groups = tower
    member_checks = tower.checks()
    by_check, found = {name: check.utilisation for name, check in member_checks.items()}, []
    for limit in problem.limits:
        for utilisation, finding in limit.judge(problem, design, response):
            by_check[finding.check] = failing_nan(utilisation)
            found.append(replace(finding, utilisation=float(by_check[finding.check].max())))
    return Assessment(
        problem, design, response, demands, member_checks, by_check, found, groups, variant
    )


def _where_carried(problem: Problem, design: Design) -> Response:
    try:
        response = solve(problem, design)
    except MechanismError:
        if len(problem.loading.loads) > 1:
            cases = (problem.with_load_cases([case]) for case in range(len(problem.loading.loads)))
            return Response.join([_where_carried(case, design) for case in cases])
        unknown = np.full(problem.loading.loads.shape, np.nan)
        return Response(np.full((1, len(problem.structure.ends)), np.nan), unknown, unknown)
    return response
