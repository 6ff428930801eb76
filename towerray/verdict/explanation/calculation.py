"""The checks of a group, step by step, as the rule set worked them out."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from towerray.codes.members.formulas import MARKS, OURS, RECALLED, Term
from towerray.model.rule_set import Failure
from towerray.model.text import plural, printable, utilisation_text
from towerray.problem.limits.buckling import ANALYSES
from towerray.verdict.check import Check
from towerray.verdict.explanation.working import Step, Working, number_text
from towerray.verdict.explanation.worst_bars import WorstBar, worst_bars
from towerray.verdict.governing import end_names, graded, section_name
from towerray.verdict.members.bending import CONTINUOUS
from towerray.verdict.members.checks import TOLERANCE

# The order in which checks are shown. All other kinds come after these.
FIRST_SHOWN = {
    Failure.COMPRESSION: 0,
    Failure.CROSSED_BUCKLING: 0,
    Failure.TWISTING: 1,
    Failure.TENSION: 2,
    Failure.BOLTS: 3,
    Failure.NOTIONAL_FORCE: 4,
}


@dataclass(frozen=True)
class WorkedCheck:
    """One check, at the member where it is used most. What does not apply is None."""

    check: str
    clause: str
    utilisation: float
    member: tuple[str, str]
    variant: str | None
    hypothesis: str | None  # the load case
    analysis: str | None
    demand: float | None  # a factored force in the file's unit, tension positive
    capacity: float | None
    unit: str | None
    steps: tuple[Step, ...]  # without those that an earlier check of the group has shown

    @property
    def passes(self) -> bool:
        """Whether the utilisation is at most 1."""
        return self.utilisation <= 1 + TOLERANCE

    @property
    def title(self) -> str:
        """The check's name, as a heading."""
        return self.check.capitalize()

    @property
    def place(self) -> str:
        """The member, variant, load case and analysis, in words."""
        parts = [f"member {' – '.join(self.member)}"]
        if self.variant:
            parts.append(f"variant {self.variant}")
        if self.hypothesis is not None:
            parts.append(f"load case {self.hypothesis}")
        if self.analysis:
            parts.append(self.analysis)
        return ", ".join(parts)

    @property
    def verdict(self) -> str:
        """The force, the capacity, the utilisation and whether it passes, in words."""
        used = f"utilisation {utilisation_text(self.utilisation, self.passes)}"
        if self.demand is not None and self.capacity is not None:
            force, capacity = number_text(abs(self.demand)), number_text(abs(self.capacity))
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
        """The group's section, grade, role and bolts, in words."""
        parts = [graded(self.section, self.grade)]
        if self.role:
            parts.append(self.role)
        if self.bolts:
            parts.append(f"{self.bolts} at each end")
        return ", ".join(parts)

    def __str__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def as_dict(self) -> dict[str, Any]:
        """Return what `explain --json` prints."""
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
        self._problem = check.verdict.problem
        self.governing = {item.group: item for item in check.governing}
        found = worst_bars(check.verdict, list(groups))
        self.bars = {group: _in_order(bars) for group, bars in found.items()}
        rules = self._problem.sizing.rules
        self.clauses = {
            bar.check: rules.clause_of(bar.criterion) for bars in found.values() for bar in bars
        }

    def explanation(self, group: int) -> Explanation:
        """Return every check of one of the groups, with its steps."""
        problem, working = self._problem, Working(self._problem.units)
        name = problem.structure.group_names[group]
        item = self.governing[name]
        assert item.section is not None
        return Explanation(
            name,
            problem.structure.group_roles[group],
            section_name(problem, item.section),
            item.grade,
            item.bolts,
            problem.sizing.rules.code,
            item.utilisation,
            item.check,
            tuple(self.worked(bar, working) for bar in self.bars[group]),
        )

    def tabulated(self, bar: WorstBar) -> dict[str, Term | None]:
        """Return title -> step, for the length and the steps that the rule set tabulates."""
        steps = {"L": bar.length} | dict(_by_symbol(bar.term))
        titles = {"L": "L", **self._problem.sizing.rules.tabulated}
        return {title: steps.get(symbol) for symbol, title in titles.items()}

    def worked(self, bar: WorstBar, working: Working | None = None) -> WorkedCheck:
        """Return one check with its place and figures. Without a `working` it has no steps."""
        tower, clause, units = bar.demands.tower, self.clauses[bar.check], self._problem.units
        member, load_cases = bar.demands.member(bar.bar), tower.problem.loading.load_case_names
        load_case = analysis = demand = capacity = unit = None
        if bar.sign:
            side = int(bar.sign < 0)
            force = bar.sign * max(bar.sign * float(tower.envelope.forces[side, bar.bar]), 0.0)
            demand = force / units.newtons + 0.0  # which makes -0.0 plain 0.0
            capacity, unit = bar.limit / units.newtons, units.force
            if force:
                which, case = divmod(int(tower.envelope.rows[side, bar.bar]), len(load_cases))
                load_case, analysis = load_cases[case], ANALYSES[which]
        elif bar.failure is Failure.KINK:
            load_case = load_cases[tower.member_checks[bar.check].row[member]]
            analysis = ANALYSES[CONTINUOUS]
        steps: tuple[Step, ...] = ()
        if working:
            steps = tuple(_steps(bar, clause, working))
        return WorkedCheck(
            bar.check,
            clause,
            bar.utilisation,
            end_names(tower.problem, member),
            tower.variant,
            load_case,
            analysis,
            demand,
            capacity,
            unit,
            steps,
        )


def _in_order(bars: Iterable[WorstBar]) -> list[WorstBar]:
    """Return the checks that apply: buckling first, then tension, the bolts and the proportions."""
    applying = [bar for bar in bars if bar.sign or bar.utilisation]
    return sorted(applying, key=lambda bar: FIRST_SHOWN.get(bar.failure, len(FIRST_SHOWN)))


def _steps(bar: WorstBar, clause: str, working: Working) -> Iterator[Step]:
    yield from working.steps(bar.term)
    if bar.sign:
        force = bar.demands.force(bar.bar, bar.sign, clause)
        yield from working.steps(force)
        formula = (force, "/", bar.term)
        yield from working.steps(Term("U", "utilisation", bar.utilisation, formula=formula))


def _by_symbol(term: Term) -> Iterator[tuple[str, Term]]:
    """Yield every step behind a term with its usual symbol, the later ones last."""
    for part in term.inputs:
        yield from _by_symbol(part)
    for symbol in term.usual_symbols:
        yield symbol, term


def _cited(clause: str) -> str:
    return f" [{clause}]" if clause else ""
