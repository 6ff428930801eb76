"""The public face of a verdict, in the names and units of its problem file."""

from copy import deepcopy
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from towerray.files.faults import listed
from towerray.mechanics.holding import described_joints
from towerray.model import Design, Problem
from towerray.model.limits import Finding
from towerray.model.pictured import Pictured
from towerray.model.units import Units
from towerray.problem import design_document
from towerray.problem.designs import group_grades, is_chosen
from towerray.problem.limits.buckling import BUCKLING, COLLAPSE
from towerray.verdict.assessment import TOLERANCE, Assessment
from towerray.verdict.costs.items import minimises_cost
from towerray.verdict.costs.summary import described_costs, described_weights
from towerray.verdict.family import described_parts, described_variants
from towerray.verdict.gaps import not_checked
from towerray.verdict.governing import GoverningCheck, governing_checks, named_finding
from towerray.verdict.key_figures import bounds_reached, key_figures
from towerray.verdict.loads import described_loads
from towerray.verdict.members.connections import described_bolts, described_stitches
from towerray.verdict.range_of_use import range_text
from towerray.verdict.response import described_response
from towerray.verdict.shortfalls import described_shortfalls
from towerray.verdict.stability_summary import StabilitySummary, in_second_order, stability_summary
from towerray.verdict.tables import member_table, reaction_table
from towerray.verdict.verdict import Verdict, full_verdict


@dataclass(frozen=True, eq=False, repr=False)
class Check(Pictured):
    """The verdict on one design.

    For a family it covers every variant. Its members, loads and reactions are then those of the
    basic tower.
    """

    verdict: Verdict

    @classmethod
    def of(cls, tower: Assessment) -> "Check":
        """Return the check of one tower by itself."""
        return cls(Verdict.of(tower))

    def __repr__(self) -> str:
        return (
            f"Check(weight={self.weight}, max_utilisation={self.max_utilisation}, "
            f"feasible={self.feasible})"
        )

    @property
    def name(self) -> str:
        """The problem's name."""
        return self.verdict.problem.name

    @property
    def units(self) -> Units:
        """The units of the problem file, which every figure of a check is in."""
        return self.verdict.problem.units

    @property
    def basic_tower(self) -> Assessment:
        """The tower that is drawn, and whose members, loads and reactions are listed."""
        return self.verdict.towers[0]

    @cached_property
    def family(self) -> list[dict[str, Any]]:
        """Each variant's `name`, `weight`, `max_utilisation`, height and foot loads, if any."""
        return described_variants(self.verdict)

    @cached_property
    def parts(self) -> list[dict[str, Any]]:
        """Each part of a family: its `name`, `weight`, `groups` and number `per_tower`."""
        return described_parts(self.verdict)

    @property
    def weight(self) -> float:
        """The weight of the members alone, node to node; for a family, of the average tower."""
        return float(self.verdict.mass / self.units.kilograms)

    @cached_property
    def weight_estimate(self) -> dict[str, float] | None:
        """For bolted angles: the `members`, `bolts`, `plates` and `zinc`, and their `total`."""
        return described_weights(self.verdict)

    @cached_property
    def costs(self) -> dict[str, Any] | None:
        """If the file has prices: the `items`, the `currency`, and what is `illustrative`."""
        return described_costs(self.verdict)

    @property
    def cost(self) -> float | None:
        """The total of the `costs`, or None if the file has no prices."""
        if self.costs is None:
            return None
        return float(sum(item["cost"] for item in self.costs["items"].values()))

    @property
    def objective(self) -> float:
        """What designs are ranked by: the `cost` if the file minimises it, or else the `weight`."""
        if minimises_cost(self.verdict.problem) and self.cost:
            return self.cost
        return self.weight

    @property
    def max_utilisation(self) -> float:
        """The greatest demand over capacity, in any check."""
        return float(self.verdict.max_utilisation)

    @property
    def feasible(self) -> bool:
        """Whether every check passes, and nothing is `unresolved`."""
        return bool(self.verdict.feasible) and not self.unresolved

    @property
    def unresolved(self) -> list[str]:
        """What was dropped or guessed. While there is any, the design does not pass."""
        given = [*self.verdict.problem.unresolved, *self.basic_tower.problem.unresolved]
        entries, lacking = list(dict.fromkeys(given)), self.verdict.design.lacking
        if lacking:
            cause = f"the design lacks {listed(lacking)}, so the figures are of another tower"
            entries.append(f"{cause}; give each a section in the design file, or optimize again")
        return entries

    @property
    def obstacle(self) -> str:
        """Why a design that does not pass fails: its worst check, or else what is unresolved."""
        if self.unresolved and self.verdict.feasible:
            return f"unresolved: {self.unresolved[0]}"
        return str(self.governing[0])

    @property
    def design(self) -> dict[str, Any]:
        """The content of a design file."""
        return design_document(self.verdict.problem, self.verdict.design)

    @cached_property
    def grades(self) -> dict[str, str | None]:
        """The steel of each group."""
        return group_grades(self.verdict.problem, self.verdict.design)

    @property
    def sections_chosen(self) -> bool:
        """False if some are the heaviest by default, so that no saving can be measured from it."""
        return is_chosen(self.verdict.problem, self.verdict.design)

    @property
    def counts(self) -> dict[str, int]:
        """How many `nodes`, `members`, `groups`, `variables` and `hypotheses` there are."""
        basic = self.basic_tower.problem
        return {
            "nodes": len(basic.structure.node_names),
            "members": len(basic.structure.ends),
            "groups": len(self.verdict.problem.structure.group_names),
            "variables": len(basic.structure.variables.names),
            "hypotheses": len(basic.loading.load_case_names),
        }

    @cached_property
    def key_figures(self) -> dict[str, float | None]:
        """The base, the greatest factored foot loads, the top's sway and the number of pieces."""
        return key_figures(self.verdict)

    @property
    def bounds_reached(self) -> list[str]:
        """The names of the variables that lie on a bound."""
        verdict = self.verdict
        return list(bounds_reached(verdict.problem.structure.variables, verdict.design.values))

    @cached_property
    def governing(self) -> list[GoverningCheck]:
        """The worst check of each group and the worst case of each limit, worst first."""
        return governing_checks(self.verdict, self.grades, self.bolts)

    @property
    def members(self) -> list[dict[str, Any]]:
        """A flat record for each member, as `pandas.DataFrame` takes them."""
        return member_table(self.basic_tower, self.grades).records()

    @property
    def reactions(self) -> list[dict[str, Any]]:
        """A flat record for each load case and support, with unfactored and factored forces."""
        return reaction_table(self.basic_tower).records()

    @property
    def failures(self) -> list[GoverningCheck]:
        """The `governing` checks that do not pass."""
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
        """The bolts at each end of each group's members, with which every check is made."""
        verdict = self.verdict
        towers = [(tower.member_groups, tower.member_checks) for tower in verdict.towers]
        return described_bolts(verdict.problem, verdict.design, towers)

    @property
    def not_checked(self) -> list[str]:
        """What the verdict says nothing about."""
        return not_checked(self.verdict.problem)

    @property
    def unverified(self) -> list[str]:
        """The clauses of the rule set that were not read in the standard itself."""
        return list(self.verdict.problem.sizing.rules.unverified)

    @property
    def loads(self) -> dict[str, dict[str, Any]]:
        """Each load case with its point loads, and the total wind and ice on this body."""
        return described_loads(self.basic_tower.problem, self.basic_tower.design)

    @property
    def cables(self) -> dict[str, dict[str, Any]]:
        """The line's conductor and earth wire, with their tension and sag in each state."""
        return deepcopy(self.basic_tower.problem.loading.line.cables)

    @property
    def range_of_use(self) -> dict[str, list[float]]:
        """The least and greatest `deviation`, `span`, `wind_span` and `weight_span` of a line."""
        return deepcopy(self.basic_tower.problem.loading.line.range_of_use)

    @property
    def range_text(self) -> str | None:
        """The range of use as a sentence."""
        return range_text(self.basic_tower.problem)

    @property
    def assumptions(self) -> list[dict[str, Any]]:
        """Each value that the file left out: its `key`, `value`, `unit` and `reason`."""
        return [
            assumption._asdict() for assumption in self.basic_tower.problem.loading.line.assumptions
        ]

    @property
    def notes(self) -> list[str]:
        """How the file was understood, such as the joints that are held."""
        return list(self.basic_tower.problem.notes)

    @property
    def warnings(self) -> list[str]:
        """An instability that the verdict leaves out, and what is allowed but likely a slip."""
        found = []
        if not self.basic_tower.response.stability and self.stability.warning:
            found.append(self.stability.warning)
        for group in self.verdict.design.lacking:
            found.append(
                f"the design gives no section for {group}, which the problem has added since; "
                "it is checked with its start section"
            )
        given = [*self.verdict.problem.warnings, *self.basic_tower.problem.warnings]
        return [*found, *dict.fromkeys(given)]

    @cached_property
    def second_order(self) -> Assessment:
        """The least stable tower with its stability, whether or not that counts in the verdict."""
        return in_second_order(self.verdict.least_stable)

    @cached_property
    def stability(self) -> StabilitySummary:
        """The buckling factor and the second-order amplification, checked or not."""
        return stability_summary(self.verdict.least_stable, self.second_order)

    @property
    def held_joints(self) -> list[dict[str, Any]]:
        """Each joint that the analysis holds, since no member does."""
        problem, design = self.basic_tower.problem, self.basic_tower.design
        return described_joints(problem, problem.structure.coordinates(design.values))

    @cached_property
    def shortfalls(self) -> list[str]:
        """The groups for which the catalog is too small, and by how much. Worst first."""
        return described_shortfalls(self.verdict.worst, self.grades, self.bolts)

    def summary(self) -> dict[str, Any]:
        """The few figures that a run's record keeps of a design."""
        return {
            "weight": self.weight,
            "cost": self.cost,
            "max_utilisation": self.max_utilisation,
            "feasible": self.feasible,
            "sections_chosen": self.sections_chosen,
        }

    def as_dict(self) -> dict[str, Any]:
        """What `check --json` prints."""
        return {
            "format": 1,
            "name": self.name,
            "units": asdict(self.units),
            **self.summary(),
            "costs": self.costs,
            "weight_estimate": self.weight_estimate,
            "counts": self.counts,
            "key_figures": self.key_figures,
            "bounds_reached": self.bounds_reached,
            "family": self.family,
            "parts": self.parts,
            "rules": self.verdict.problem.sizing.rules.code,
            "not_checked": self.not_checked,
            "unverified": self.unverified,
            "notes": self.notes,
            "warnings": self.warnings,
            "unresolved": self.unresolved,
            "shortfalls": self.shortfalls,
            "remedies": self.remedies,
            "stability": self.stability.as_dict(),
            "held_joints": self.held_joints,
            "profiles": len(set(self.verdict.design.sections.tolist())),
            "sections": self.design["sections"],
            "grades": self.grades,
            "bolts": self.bolts,
            "stitches": described_stitches(self.verdict.problem, self.verdict.stitch_spacings),
            "loads": self.loads,
            "cables": self.cables,
            "range_of_use": self.range_of_use,
            "assumptions": self.assumptions,
            "governing": [asdict(check) for check in self.governing],
            **described_response(self.basic_tower, self.grades),
        }

    def named(self, finding: Finding) -> GoverningCheck:
        """Put a finding of the basic tower into the names and units of the file."""
        return named_finding(self.basic_tower, finding, self.grades, self.bolts)


def analysed(problem: Problem, design: Design) -> Check:
    """Analyse a design in this process, and apply every rule."""
    return Check(full_verdict(problem, design))
