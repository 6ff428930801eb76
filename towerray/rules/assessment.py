"""Apply a problem's rules to an analysed design."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from towerray.mechanics.reference import Response
from towerray.model import Design, Floats, Indices, Problem
from towerray.model.rule_set import Limits
from towerray.rules.auxiliary import auxiliary_demands, length_shares
from towerray.rules.findings import DISPLACEMENT, Finding, limit_verdicts

__all__ = ["DISPLACEMENT", "TOLERANCE", "Assessment", "Finding", "assess", "member_limits"]

TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Assessment:
    problem: Problem
    design: Design
    response: Response
    limits: Limits  # one entry for each member, the checks of its auxiliary checks included
    demands: dict[str, Floats]  # for each capacity: the factored (load cases, members) forces
    by_check: dict[str, Floats]  # for each member, or each case of a limit; worst load case
    limit_findings: list[Finding]  # for the checks that belong to no member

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
        return np.max([self.by_check[check] for check in self.member_checks], axis=0)

    @cached_property
    def findings(self) -> list[Finding]:
        """Worst first."""
        found = [self.member_finding(member) for member in self._worst_member_of_each_group()]
        return sorted(found + self.limit_findings, key=lambda finding: -finding.utilisation)

    def member_finding(self, member: int) -> Finding:
        check = max(self.member_checks, key=lambda name: self.by_check[name][member])
        utilisation = float(self.by_check[check][member])
        group = int(self.problem.member_group[member])
        if check in self.limits.proportions:
            return Finding(check, utilisation, group, member)
        forces = self.demands[check][:, member]
        in_tension = check in self.limits.tension
        load_case = int(forces.argmax() if in_tension else forces.argmin())
        capacities = self.limits.tension if in_tension else self.limits.compression
        return Finding(
            check,
            utilisation,
            group,
            member,
            load_case=load_case,
            demand=float(forces[load_case]),
            capacity=float(capacities[check][member]),
        )

    @property
    def member_checks(self) -> list[str]:
        return [*self.limits.tension, *self.limits.compression, *self.limits.proportions]

    def _worst_member_of_each_group(self) -> Iterator[int]:
        groups = self.problem.member_group
        ranked = np.lexsort((-self.member_utilisation, groups))
        yield from ranked[np.unique(groups[ranked], return_index=True)[1]].tolist()


def checked_bars(problem: Problem) -> tuple[Indices, Indices]:
    """The real members and then the auxiliary checks: the real member of each, and its detail."""
    auxiliary = problem.auxiliary
    return (
        np.concatenate([np.arange(len(problem.ends)), auxiliary.member]),
        np.concatenate([problem.member_detail, auxiliary.detail]),
    )


def _limits_by_detail(problem: Problem, design: Design) -> list[tuple[Indices, Limits]]:
    """Each part is for some of the `checked_bars`."""
    members, details = checked_bars(problem)
    lengths = problem.lengths(design.values)[members]
    if len(problem.auxiliary.partner):
        lengths[len(problem.ends) :] *= length_shares(problem, design.values)
    sections = design.sections[problem.member_group[members]]
    parts = []
    for index, detail in enumerate(problem.details):
        bars = np.flatnonzero(details == index)
        alike = problem.members(detail, sections[bars], lengths[bars])
        parts.append((bars, problem.rules.limits(alike)))
    return parts


def _gathered(problem: Problem, parts: list[tuple[Indices, Limits]]) -> Limits:
    members = checked_bars(problem)[0]
    return Limits.gather(len(problem.ends), [(members[bars], part) for bars, part in parts])


def member_limits(problem: Problem, design: Design) -> Limits:
    return _gathered(problem, _limits_by_detail(problem, design))


def assess(problem: Problem, design: Design, response: Response) -> Assessment:
    parts = _limits_by_detail(problem, design)
    limits, count = _gathered(problem, parts), len(problem.ends)
    factored = problem.safety_factors[:, None] * response.forces
    demands = dict.fromkeys([*limits.tension, *limits.compression], factored)
    if len(problem.auxiliary.member):
        forces = auxiliary_demands(problem, design, factored).forces(factored)
        for bars, part in parts:
            if bars[0] >= count:
                for check in part.compression:
                    demands[check] = demands[check].copy()
                    demands[check][:, problem.auxiliary.member[bars - count]] = forces[
                        :, bars - count
                    ]
    by_check = limits.utilisations(demands)
    found = []
    for utilisation, finding in limit_verdicts(problem, design, response):
        by_check[finding.check] = utilisation
        found.append(replace(finding, utilisation=float(_failing_nan(utilisation).max())))
    by_check = {name: _failing_nan(utilisation) for name, utilisation in by_check.items()}
    return Assessment(problem, design, response, limits, demands, by_check, found)


def _failing_nan(utilisation: Floats) -> Floats:
    """A figure that could not be computed must fail, and NaN would pass some comparisons."""
    return np.where(np.isnan(utilisation), np.inf, utilisation)
