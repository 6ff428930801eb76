"""The checks of a group, step by step, as the rule set worked them out."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from towerray.codes.members.steps import wording
from towerray.codes.members.steps.shared import MARKS, OURS, RECALLED
from towerray.codes.members.trace import Figure
from towerray.model.text import plural, printable, utilisation_text
from towerray.outputs.tables.design import section_name
from towerray.problem.limits.buckling import ANALYSES
from towerray.verdict.assessment import TOLERANCE
from towerray.verdict.check import Check
from towerray.verdict.explanation.working import Step, Working, number_text
from towerray.verdict.explanation.worst_bars import Bars, WorstBar
from towerray.verdict.governing import end_names, graded
from towerray.verdict.members.bending import BENDING, CONTINUOUS


@dataclass(frozen=True)
class WorkedCheck:
    """One check, at the member where it is used most. What does not apply is None."""

    check: str
    clause: str
    utilisation: float
    member: tuple[str, str]
    variant: str | None
    hypothesis: str | None
    analysis: str | None
    demand: float | None  # a factored force in the file's unit, tension positive
    capacity: float | None
    unit: str | None
    steps: tuple[Step, ...]  # without those that an earlier check of the group has shown

    @property
    def passes(self) -> bool:
        return self.utilisation <= 1 + TOLERANCE

    @property
    def title(self) -> str:
        return self.check.capitalize()

    @property
    def place(self) -> str:
        case = None if self.hypothesis is None else f"load case {self.hypothesis}"
        variant = self.variant and f"variant {self.variant}"
        parts = (f"member {' – '.join(self.member)}", variant, case, self.analysis)
        return ", ".join(filter(None, parts))

    @property
    def verdict(self) -> str:
        used = f"utilisation {utilisation_text(self.utilisation, self.passes)}"
        if self.demand is not None and self.capacity is not None:
            force, capacity = (number_text(abs(f)) for f in (self.demand, self.capacity))
            used = f"force {force} {self.unit}, capacity {capacity} {self.unit}, {used}"
        return f"{used}, {'passes' if self.passes else 'FAILS'}"


@dataclass(frozen=True, repr=False)
class Explanation:
    """Every check of one group. Print it to read the calculation."""

    group: str
    role: str | None
    section: str
    grade: str | None
    bolts: str | None  # at each end, such as "2 × M16"; the checks are made with these
    rules: str
    utilisation: float  # the group's, in the verdict
    governing: str  # the check that gives it
    checks: tuple[WorkedCheck, ...]

    def __repr__(self) -> str:
        checks = plural(len(self.checks), "check")
        return f"Explanation(group={self.group!r}, utilisation={self.utilisation:.4f}, {checks})"

    @property
    def description(self) -> str:
        bolts = self.bolts and f"{self.bolts} at each end"
        return ", ".join(filter(None, (graded(self.section, self.grade), self.role, bolts)))

    def __str__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def as_dict(self) -> dict[str, Any]:
        """What `explain --json` prints."""
        return {"format": 1, **asdict(self)}

    def _lines(self) -> Iterator[str]:
        yield f"Group {self.group}: {self.description}. Rules: {self.rules}."
        for check in self.checks:
            yield from ("", f"{check.title}{_cited(check.clause)}", f"  At {check.place}")
            for step in check.steps:
                yield f"    {step}".ljust(40) + f"    {step.meaning}{_cited(step.clause)}"
            yield f"  So: {check.verdict}"
        used = utilisation_text(self.utilisation, self.utilisation <= 1 + TOLERANCE)
        yield from ("", f"In the verdict, {self.governing} governs, at {used}.")
        clauses = [step.clause for check in self.checks for step in check.steps]
        if any(RECALLED in clause or OURS in clause for clause in clauses):
            yield MARKS


class Calculation:
    """The worst bars of some groups, with the bolts that are listed for them."""

    def __init__(self, check: Check, groups: Iterable[int]) -> None:
        self._check, self._problem = check, check.whole.problem
        self.clauses = {BENDING: OURS, **wording(check.problem.sizing.rules.code).clauses}
        self.governing = {item.group: item for item in check.governing}
        found = Bars(check).worst(list(groups))
        self.bars = {group: _in_order(bars.values()) for group, bars in found.items()}

    def explanation(self, group: int) -> Explanation:
        problem, working = self._problem, Working(self._problem.units)
        item = self.governing[problem.structure.group_names[group]]
        checks = [self.worked(bar, working) for bar in self.bars[group]]
        assert item.section is not None
        return Explanation(
            problem.structure.group_names[group],
            problem.structure.group_roles[group],
            section_name(problem, item.section),
            item.grade,
            item.bolts,
            problem.sizing.rules.code,
            item.utilisation,
            item.check,
            tuple(checks),
        )

    def tabulated(self, bar: WorstBar) -> dict[str, Figure | None]:
        """Return title -> step, for the length and the steps that the rule set tabulates."""
        steps = {"L": bar.length} | dict(_by_key(bar.figure))
        titles = {"L": "L", **wording(self._problem.sizing.rules.code).tabulated}
        return {title: steps.get(key) for key, title in titles.items()}

    def worked(self, bar: WorstBar, working: Working | None = None) -> WorkedCheck:
        """Without a `working`, the steps are left out."""
        assessment, clause = bar.tower.demands.assessment, self.clauses.get(bar.check, "")
        problem, side = assessment.problem, int(bar.sign < 0)
        further = bar.bar - len(problem.structure.ends)
        member = bar.bar if further < 0 else problem.sizing.auxiliary.member[further]
        force = bar.sign * max(bar.sign * float(assessment.envelope.forces[side, bar.bar]), 0.0)
        analysis, case = divmod(assessment.envelope.rows[side, bar.bar], len(problem.loading.loads))
        if is_bent := bar.check == BENDING:
            analysis, case = CONTINUOUS, assessment.member_checks[BENDING].row[member]
        return WorkedCheck(
            bar.check,
            clause,
            bar.utilisation,
            end_names(problem, member),
            bar.tower.variant,
            problem.loading.load_case_names[case] if force or is_bent else None,
            ANALYSES[analysis] if force or is_bent else None,
            force / problem.units.newtons + 0.0 if bar.sign else None,
            bar.limit / problem.units.newtons if bar.sign else None,
            problem.units.force if bar.sign else None,
            tuple(_steps(bar, clause, working)) if working else (),
        )


def _in_order(bars: Iterable[WorstBar]) -> list[WorstBar]:
    """Buckling first, then tension, the bolts and the proportions; only what applies."""

    def rank(bar: WorstBar) -> tuple[int, bool]:
        if bar.sign and bar.check.startswith(("bolts", "notional")):
            return 2, bar.check.startswith("notional")
        return (-1, 1, 2, 0).index(bar.sign), bar.check.startswith("torsional")

    return sorted((bar for bar in bars if bar.sign or bar.utilisation), key=rank)


def _steps(bar: WorstBar, clause: str, working: Working) -> Iterator[Step]:
    yield from working.steps(bar.figure)
    if bar.sign:
        force = bar.tower.demands.force(bar.bar, bar.sign, clause)
        yield from working.steps(force)
        formula = (force, "/", bar.figure)
        yield from working.steps(Figure("U", "utilisation", bar.utilisation, formula=formula))


def _by_key(figure: Figure) -> Iterator[tuple[str, Figure]]:
    for part in figure.inputs:
        yield from _by_key(part)
    for key in figure.keys:
        yield key, figure


def _cited(clause: str) -> str:
    return f" [{clause}]" if clause else ""
