"""An assessed design in the names and units of its problem file."""

from copy import deepcopy
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from towerray.files.faults import listed
from towerray.mechanics.holding import described_joints
from towerray.mechanics.stability import analyse
from towerray.model import Design, Problem
from towerray.model.pictured import Pictured
from towerray.problem import design_document
from towerray.problem.designs import group_grades, is_chosen
from towerray.problem.limits.buckling import BUCKLING, COLLAPSE
from towerray.problem.variants import tower_of
from towerray.verdict.assessment import TOLERANCE, Assessment, Finding, assess
from towerray.verdict.costs.items import minimises_cost
from towerray.verdict.costs.summary import described_costs, described_weights
from towerray.verdict.family.screening import screening
from towerray.verdict.family.summary import (
    described_parts,
    described_variants,
    governing_checks,
    weakest_stability,
)
from towerray.verdict.family.verdict import FamilyAssessment, assess_family
from towerray.verdict.gaps import not_checked
from towerray.verdict.governing import GoverningCheck, named_finding
from towerray.verdict.loads import described_loads
from towerray.verdict.members.bolt_list import described_bolts
from towerray.verdict.members.stitches import described_stitches
from towerray.verdict.range_of_use import range_text
from towerray.verdict.records import member_records, reaction_records
from towerray.verdict.response import described_response
from towerray.verdict.shortfalls import described_shortfalls
from towerray.verdict.stability_summary import StabilitySummary, in_second_order, stability_summary


@dataclass(frozen=True, eq=False, repr=False)
class Check(Pictured):
    """The verdict on one design.

    For a family it covers every variant. Its `problem`, members, loads and reactions are then those
    of the basic tower.
    """

    problem: Problem
    assessment: Assessment
    of_family: FamilyAssessment | None = None

    @property
    def whole(self) -> Assessment | FamilyAssessment:
        """What the verdict rests on: its `problem` and `design` are those that were asked about."""
        return self.of_family or self.assessment

    @property
    def sized(self) -> Assessment:
        """An assessment that has every group, with the greatest forces in each."""
        return self.of_family.own if self.of_family else self.assessment

    @cached_property
    def family(self) -> list[dict[str, Any]]:
        """Each variant's `name`, `weight`, `max_utilisation`, height and foot loads, if any."""
        return described_variants(self.of_family) if self.of_family else []

    @cached_property
    def parts(self) -> list[dict[str, Any]]:
        """Each part of a family: its `name`, `weight`, `groups` and number `per_tower`."""
        return described_parts(self.of_family) if self.of_family else []

    def __repr__(self) -> str:
        return (
            f"Check(weight={self.weight}, max_utilisation={self.max_utilisation}, "
            f"feasible={self.feasible})"
        )

    @property
    def weight(self) -> float:
        return float(self.whole.mass / self.problem.units.kilograms)

    @cached_property
    def weight_estimate(self) -> dict[str, float] | None:
        """For bolted angles: the `members`, `bolts`, `plates` and `zinc`, and their `total`."""
        return described_weights(self.whole)

    @cached_property
    def costs(self) -> dict[str, Any] | None:
        """If the file has prices: the `items`, the `currency`, and what is `illustrative`."""
        return described_costs(self.whole)

    @property
    def cost(self) -> float | None:
        return sum(item["cost"] for item in self.costs["items"].values()) if self.costs else None

    @property
    def objective(self) -> float:
        """What designs are ranked by: the `cost` if the file minimises it, or else the `weight`."""
        return (minimises_cost(self.problem) and self.cost) or self.weight

    @property
    def max_utilisation(self) -> float:
        return float(self.whole.max_utilisation)

    @property
    def feasible(self) -> bool:
        return bool(self.whole.feasible) and not self.unresolved

    @property
    def unresolved(self) -> list[str]:
        """What was dropped or guessed. While there is any, the design does not pass."""
        entries = list(dict.fromkeys([*self.whole.problem.unresolved, *self.problem.unresolved]))
        if lacking := self.whole.design.lacking:
            cause = f"the design lacks {listed(lacking)}, so the figures are of another tower"
            entries.append(f"{cause}; give each a section in the design file, or optimize again")
        return entries

    @property
    def obstacle(self) -> str:
        """Why a design that does not pass fails: its worst check, or else what is unresolved."""
        if self.unresolved and self.whole.feasible:
            return f"unresolved: {self.unresolved[0]}"
        return str(self.governing[0])

    @property
    def design(self) -> dict[str, Any]:
        return design_document(self.whole.problem, self.whole.design)

    @cached_property
    def grades(self) -> dict[str, str | None]:
        """The steel of each group."""
        return group_grades(self.whole.problem, self.whole.design)

    @property
    def sections_chosen(self) -> bool:
        """False if some are the heaviest by default, so that no saving can be measured from it."""
        return is_chosen(self.whole.problem, self.whole.design)

    @property
    def counts(self) -> dict[str, int]:
        return {
            "nodes": len(self.problem.structure.node_names),
            "members": len(self.problem.structure.ends),
            "groups": len(self.whole.problem.structure.group_names),
            "variables": len(self.problem.structure.variables.names),
            "hypotheses": len(self.problem.loading.load_case_names),
        }

    @cached_property
    def governing(self) -> list[GoverningCheck]:
        """Worst first."""
        if self.of_family:
            return governing_checks(self.of_family, self.grades, self.bolts)
        return [self.named(finding) for finding in self.assessment.findings]

    @property
    def members(self) -> list[dict[str, Any]]:
        """A flat record for each member, as `pandas.DataFrame` takes them."""
        return member_records(self.assessment, self.grades)

    @property
    def reactions(self) -> list[dict[str, Any]]:
        """A flat record for each load case and support, with unfactored and factored forces."""
        return reaction_records(self.assessment)

    @property
    def failures(self) -> list[GoverningCheck]:
        return [item for item in self.governing if item.utilisation > 1 + TOLERANCE]

    @property
    def remedies(self) -> list[str]:
        """What would mend the failures. A design that buckles needs no second cure for collapse."""
        cures = {item.check: item.remedy for item in self.failures if item.remedy}
        if BUCKLING in cures:
            cures.pop(COLLAPSE, None)
        return list(cures.values())

    @cached_property
    def bolts(self) -> dict[str, dict[str, Any]]:
        """Those at each end of each group's members, with which every check is made."""
        return described_bolts(self.whole)

    @property
    def not_checked(self) -> list[str]:
        return not_checked(self.whole.problem)

    @property
    def unverified(self) -> list[str]:
        """The clauses of the rule set that were not read in the standard itself."""
        return list(self.problem.sizing.rules.unverified)

    @property
    def loads(self) -> dict[str, dict[str, Any]]:
        """Each hypothesis with its point loads, and the total wind and ice on this body."""
        return described_loads(self.problem, self.assessment.design)

    @property
    def cables(self) -> dict[str, dict[str, Any]]:
        """The line's conductor and earth wire, with their tension and sag in each state."""
        return deepcopy(self.problem.loading.line.cables)

    @property
    def range_of_use(self) -> dict[str, list[float]]:
        """The least and greatest `deviation`, `span`, `wind_span` and `weight_span` of a line."""
        return deepcopy(self.problem.loading.line.range_of_use)

    @property
    def range_text(self) -> str | None:
        """The range of use as a sentence."""
        return range_text(self.problem)

    @property
    def assumptions(self) -> list[dict[str, Any]]:
        """Each value that the file left out: its `key`, `value`, `unit` and `reason`."""
        return [assumption._asdict() for assumption in self.problem.loading.line.assumptions]

    @property
    def notes(self) -> list[str]:
        """How the file was understood, such as the joints that are held."""
        return list(self.problem.notes)

    @property
    def warnings(self) -> list[str]:
        """An instability that the verdict leaves out, and what is allowed but likely a slip."""
        unchecked = None if self.assessment.response.stability else self.stability.warning
        lacking = [
            f"the design gives no section for {group}, which the problem has added since; "
            "it is checked with its start section"
            for group in self.whole.design.lacking
        ]
        own = dict.fromkeys([*self.whole.problem.warnings, *self.problem.warnings])
        return [*filter(None, [unchecked]), *lacking, *own]

    @cached_property
    def second_order(self) -> Assessment:
        """The assessment with stability in it, whether or not that counts in the verdict."""
        return in_second_order(self.assessment)

    @cached_property
    def stability(self) -> StabilitySummary:
        """The buckling factor and the second-order amplification, checked or not."""
        if self.of_family and self.problem.limits.least_buckling_factor:
            return weakest_stability(self.of_family)
        return stability_summary(self.assessment, self.second_order)

    @property
    def held_joints(self) -> list[dict[str, Any]]:
        problem = self.problem
        return described_joints(
            problem, problem.structure.coordinates(self.assessment.design.values)
        )

    @cached_property
    def shortfalls(self) -> list[str]:
        """The groups for which the catalog is too small, and by how much. Worst first."""
        worst = self.of_family.worst if self.of_family else self.assessment
        return described_shortfalls(worst, self.grades, self.bolts)

    def summary(self) -> dict[str, Any]:
        return {
            "weight": self.weight,
            "cost": self.cost,
            "max_utilisation": self.max_utilisation,
            "feasible": self.feasible,
            "sections_chosen": self.sections_chosen,
        }

    def as_dict(self) -> dict[str, Any]:
        """What `check --json` prints."""
        problem = self.problem
        return {
            "format": 1,
            "name": problem.name,
            "units": asdict(problem.units),
            **self.summary(),
            "costs": self.costs,
            "weight_estimate": self.weight_estimate,
            "counts": self.counts,
            "family": self.family,
            "parts": self.parts,
            "rules": problem.sizing.rules.code,
            "not_checked": self.not_checked,
            "unverified": self.unverified,
            "notes": self.notes,
            "warnings": self.warnings,
            "unresolved": self.unresolved,
            "shortfalls": self.shortfalls,
            "remedies": self.remedies,
            "stability": self.stability.as_dict(),
            "held_joints": self.held_joints,
            "profiles": len(set(self.whole.design.sections.tolist())),
            "sections": self.design["sections"],
            "grades": self.grades,
            "bolts": self.bolts,
            "stitches": described_stitches(self.sized),
            "loads": self.loads,
            "cables": self.cables,
            "range_of_use": self.range_of_use,
            "assumptions": self.assumptions,
            "governing": [asdict(check) for check in self.governing],
            **described_response(self.assessment, self.grades),
        }

    def named(self, finding: Finding) -> GoverningCheck:
        return named_finding(self.assessment, finding, self.grades, self.bolts)


def analysed(problem: Problem, design: Design) -> Check:
    if problem.family:
        return family_check(assess_family(problem, design))
    return Check(problem, assess(problem, design, analyse(problem, design)))


def start_check(problem: Problem) -> Check:
    """Judge the start design. One of a family that fails its screening needs no more than that."""
    design = problem.start_design()
    if problem.family and not (screened := screening(problem, design)).feasible:
        return family_check(screened)
    return analysed(problem, design)


def family_check(verdict: FamilyAssessment) -> Check:
    assert verdict.problem.family
    basic = tower_of(verdict.problem, verdict.problem.family.variants[0])
    return replace(analysed(basic.problem, basic.design(verdict.design)), of_family=verdict)
