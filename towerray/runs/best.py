"""The design that stands for a run without a confirmed one."""

from pathlib import Path
from typing import Any

from towerray.problem import design_document
from towerray.problem.layouts.choices import chosen_problem, has_choices
from towerray.runs.checkpoints import read_checkpoints
from towerray.runs.folder import RunFolder
from towerray.runs.layout_stage import LayoutStage
from towerray.runs.plan import Plan
from towerray.runs.stored import RunRecord, read_record
from towerray.verdict.assessment import TOLERANCE


def best_so_far(folder: RunFolder) -> Path | dict[str, Any] | None:
    """The design nearest to passing, or for a run that was killed the best in its checkpoints."""
    if folder.is_only_claimed():
        return None
    record = read_record(folder.record_file, RunRecord)
    if record.chain is not None:
        return folder.design_file(record.chain)
    states, *_ = read_checkpoints(folder, record.settings)
    found = [state.best for state in states if state.best]
    if not found:
        return None
    best = min(found, key=lambda each: (max(each.utilisation, 1 + TOLERANCE), each.mass))
    plan = Plan.load(folder.path)
    problem = plan.problem
    if has_choices(problem):
        problem = chosen_problem(problem, LayoutStage(plan).choice or {})
    return design_document(problem, best.design())
