"""What the page shows of one save: the shape at once, then each analysis as it ends."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from towerray.errors import InputError, MechanismError
from towerray.mechanics.reference import solve
from towerray.mechanics.response import Response
from towerray.mechanics.stability import analyse
from towerray.model.text import plural, printable
from towerray.outputs.drawing.comparison import weight_text
from towerray.outputs.drawing.viewer_data import Data, unchecked_drawing
from towerray.outputs.live.inspection import inspected_drawing, with_mechanism
from towerray.outputs.live.subject import Subject
from towerray.outputs.wording import but, stability_text, used_text
from towerray.verdict.assessment import TOLERANCE, assess
from towerray.verdict.check import Check

MOST_LISTED = 12
# Members times load cases in one step of the stability analysis. A new save can end it between two.
STEP_SIZE = 4000


@dataclass(frozen=True)
class Scene:
    """Everything on the page at one moment."""

    name: str
    verdict: str
    tone: str = "plain"  # or good, wary or bad
    facts: str = ""
    is_final: bool = True
    error: str | None = None
    drawing: Data | None = None
    worst: list[dict[str, Any]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def scenes(subject: Subject, is_wanted: Callable[[], bool] = lambda: True) -> Iterator[Scene]:
    """Each scene knows more than the one before. They stop once they are no longer wanted."""
    problem, design = subject.problem, subject.design
    drawing = unchecked_drawing(problem, design, subject.has_loads)
    shape = Scene(
        printable(problem.name),
        "Analysing…",
        facts=_facts(subject),
        drawing=drawing,
    )
    if subject.has_loads:
        shape = replace(shape, remarks=list(problem.warnings))
    yield replace(shape, is_final=False)
    try:
        response = solve(problem, design)
        if subject.has_loads:
            yield from _analysed(subject, shape, response, is_wanted)
        else:
            yield replace(shape, verdict="The file has no loads, so nothing is checked.")
    except MechanismError as error:
        verdict = "A mechanism: the loose nodes are marked in red."
        marked = with_mechanism(drawing, problem, error)
        yield replace(shape, verdict=verdict, tone="bad", error=str(error), drawing=marked)
    except InputError as error:
        yield replace(shape, verdict="It cannot be analysed.", tone="bad", error=str(error))


def _analysed(
    subject: Subject, shape: Scene, response: Response, is_wanted: Callable[[], bool]
) -> Iterator[Scene]:
    problem, design = subject.problem, subject.design
    first = Check.of(assess(problem, design, response))
    yield replace(
        shape,
        verdict=f"To first order, the largest utilisation is {used_text(first.max_utilisation)}. "
        "Analysing stability…",
        tone="plain" if first.feasible else "bad",
        is_final=False,
        drawing=inspected_drawing(first, with_modes=False),
        worst=_worst(first),
    )
    judged = problem
    if not problem.limits.least_buckling_factor:  # the modes are shown all the same
        judged = problem.with_limits(least_buckling_factor=1)
    cases = range(len(problem.loading.loads))
    step = max(1, STEP_SIZE // len(problem.structure.ends))
    parts = []
    for start in cases[::step]:
        parts.append(analyse(judged, design, cases[start : start + step]))
        if not is_wanted():
            return
    if subject.as_built:
        design = subject.as_built()
        first = Check.of(assess(problem, design, response))
    second = assess(judged, design, Response.join(parts))
    check = Check.of(second)
    if judged is not problem:
        check = Check.of(first.basic_tower)
        vars(check)["second_order"] = second  # which it would otherwise analyse again
    yield _judged(subject, shape, check)


def _judged(subject: Subject, shape: Scene, check: Check) -> Scene:
    word, tone = "fails", "bad"
    if check.feasible:
        word = f"passes{but(check.stability)}"
        tone = "wary" if check.stability.concern else "good"
    verdict = f"This design {word}. The largest utilisation is {used_text(check.max_utilisation)}."
    if check.unresolved:
        verdict += " No design passes until all that is unresolved is settled."
    if subject.variant:
        verdict += " Only this tower is checked here; `towerray check` judges the whole family."
    remarks = [f"Unresolved: {entry}" for entry in check.unresolved]
    remarks += [*check.remedies, *check.warnings, f"Stability: {stability_text(check.stability)}"]
    if check.range_text:
        remarks.append(check.range_text)
    if check.not_checked:
        remarks.append(f"Not checked: {'; '.join(check.not_checked)}")
    return replace(
        shape,
        verdict=verdict,
        tone=tone,
        drawing=inspected_drawing(check, with_modes=True),
        worst=_worst(check),
        remarks=remarks,
    )


def _facts(subject: Subject) -> str:
    problem, units = subject.problem, subject.problem.units
    weight = problem.member_masses(subject.design).sum() / units.kilograms
    facts = [
        subject.variant,
        weight_text(weight, units.mass),
        plural(len(problem.structure.node_names), "node"),
        plural(len(problem.structure.ends), "member"),
        plural(len(problem.structure.group_names), "group"),
    ]
    if subject.has_loads:
        facts.append(plural(len(problem.loading.loads), "load case"))
    return " · ".join(filter(None, facts))


def _worst(check: Check) -> list[dict[str, Any]]:
    """The most used groups and limits. A limit that fails is listed wherever it ranks."""
    listed = []
    for rank, finding in enumerate(check.basic_tower.findings):
        fails = not finding.utilisation <= 1 + TOLERANCE
        if rank < MOST_LISTED or (fails and finding.group is None):
            item = check.named(finding)
            listed.append(
                {
                    "place": item.group or item.place,
                    "check": item.check,
                    "utilisation": used_text(item.utilisation),
                    "fails": fails,
                    "member": finding.member,
                }
            )
    return listed
