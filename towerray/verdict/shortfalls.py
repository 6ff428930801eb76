"""The groups that no section on offer can make pass, under the forces of one design."""

from typing import Any

import numpy as np

from towerray.model import Design, Indices, Problem
from towerray.model.limits import Finding
from towerray.verdict.assessment import TOLERANCE, Assessment, assess
from towerray.verdict.governing import graded, named_finding

TRIED = 8  # of a group's sections: those with the most area, and as many with the largest radius


def described_shortfalls(
    worst: Assessment, grades: dict[str, str | None], bolts: dict[str, dict[str, Any]]
) -> list[str]:
    """Return a sentence for each of the `shortfalls`."""
    problem, found = worst.problem, []
    for finding, row in shortfalls(worst):
        named = named_finding(worst, finding, grades, bolts)
        figures = f"utilisation {finding.utilisation:.4f}"
        if named.demand is not None and named.capacity is not None:
            has, needs = (f"{abs(f):.5g} {named.unit}" for f in (named.capacity, named.demand))
            figures = f"{has} against {needs} in load case {named.hypothesis}; {figures}"
        cause = _cause(problem, finding)
        strongest = graded(str(problem.sizing.catalog.labels[row]), named.grade)
        found.append(
            f"{named.place}: {cause}: the strongest, {strongest}, is "
            f"{1 - 1 / finding.utilisation:.1%} short in {named.check} ({figures})"
        )
    return found


def _cause(problem: Problem, finding: Finding) -> str:
    assert finding.member is not None
    if problem.sizing.details[problem.sizing.member_detail[finding.member]].bolts:
        return "with its `bolts`, no section allowed will do"
    if problem.limits.sections.allowed[finding.group].all():
        return "the catalog is too small"
    return "the sections allowed are too small"


def shortfalls(assessment: Assessment) -> list[tuple[Finding, int]]:
    """Return, worst first, the finding and the row of each such group's strongest section."""
    problem, design = assessment.problem, assessment.design
    best = {
        finding.group: (finding, int(design.sections[finding.group]))
        for finding in assessment.findings
        if finding.group is not None and finding.member is not None and _fails(finding)
    }
    if not best:
        return []
    for sections in _strongest(assessment):
        trial = assess(problem, Design(design.values, sections), assessment.response)
        for finding in trial.findings:
            if finding.member is None or finding.group not in best:
                continue
            if not _fails(finding):
                del best[finding.group]
            elif finding.utilisation < best[finding.group][0].utilisation:
                best[finding.group] = finding, int(sections[finding.group])
        if not best:
            break
    return sorted(best.values(), key=lambda pair: -pair[0].utilisation)


def _fails(finding: Finding) -> bool:
    return finding.utilisation > 1 + TOLERANCE


def _strongest(assessment: Assessment) -> list[Indices]:
    """Return several designs' sections, which together try each group's strongest ones."""
    catalog, allowed = assessment.problem.sizing.catalog, assessment.problem.limits.sections.allowed
    groups, trials = np.arange(len(allowed)), []
    # Of one size in several grades, the strongest comes first.
    strengths = np.zeros(len(catalog.area))
    for row, steel in enumerate(catalog.steels):
        if steel and steel.yield_stress:
            strengths[row] = steel.yield_stress
    tie_break = 1 + 1e-18 * strengths
    for size in (catalog.area * tie_break, catalog.radius * tie_break):
        left = allowed & np.isfinite(size)
        for _ in range(min(TRIED, left.sum(axis=1).max())):
            rows = np.where(left.any(axis=1), (left * size).argmax(axis=1), allowed.argmax(axis=1))
            left[groups, rows] = False
            trials.append(rows)
    return trials
