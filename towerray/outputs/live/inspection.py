"""What the view's drawing holds beyond a report's: movements, and every check of every member."""

import numpy as np

from towerray.errors import MechanismError
from towerray.model import Floats, Problem
from towerray.outputs.drawing.mechanism import mechanism_motion
from towerray.outputs.drawing.overlays import significant
from towerray.outputs.drawing.projection import upright
from towerray.outputs.drawing.viewer_data import Data, drawing_data
from towerray.outputs.quantities import nodal_loads
from towerray.outputs.wording import factor_text
from towerray.problem.limits.buckling import ANALYSES, MOVING
from towerray.verdict.check import Check
from towerray.verdict.members.checks import MemberCheck

FURTHEST = 1000  # movements are whole numbers up to this, which keeps the page small


def inspected_drawing(check: Check, with_modes: bool) -> Data:
    """Draw a checked design. `with_modes` analyses the stability, unless the check holds it."""
    problem, assessment = check.basic_tower.problem, check.basic_tower
    drawing = drawing_data({problem.name: check})
    cases = [problem.loading.load_case_names.index(name) for name in drawing["hypotheses"]]
    moves = (
        upright(assessment.response.displacements, problem.structure.dimensions)
        / problem.units.metres
    )
    (model,) = drawing["models"]
    model |= {
        "deflections": [_motion(moves[case]) for case in cases],
        "memberChecks": {
            name: _member_check(found, problem) for name, found in assessment.member_checks.items()
        },
        "rows": [
            [name, analysis] for analysis in ANALYSES for name in problem.loading.load_case_names
        ],
    }
    if with_modes:
        loads = nodal_loads(check)
        model["modes"] = [_mode(check, case, loads[case]) for case in cases]
        model["weakest"] = check.stability.hypothesis or drawing["hypotheses"][0]
    return drawing


def with_mechanism(drawing: Data, problem: Problem, error: MechanismError) -> Data:
    """Return the drawing with its loose nodes marked, and one way in which they move."""
    loose, motion = mechanism_motion(problem, error)
    note = "One way in which the loose nodes can move without straining a member."
    marks = {"loose": loose, "mechanism": _motion(motion) | {"note": note}}
    return drawing | {"models": [drawing["models"][0] | marks]}


def _motion(moves: Floats) -> Data:
    travel = np.linalg.norm(moves, axis=1)
    largest = float(travel.max())
    if not largest > 0:
        return {}
    shares = (moves * (FURTHEST / largest)).round().astype(int)
    return {"largest": largest, "node": int(travel.argmax()), "moves": shares.tolist()}


def _mode(check: Check, case: int, loads: Floats) -> Data:
    problem, found = check.basic_tower.problem, check.second_order.response.stability[case]
    name = problem.loading.load_case_names[case]
    if not np.isfinite(found.buckling_factor):
        return {"note": f"The buckling factor under {name} is {factor_text(None)}."}
    note = f"Buckling under {name} at {factor_text(found.buckling_factor)} times the factored load."
    if np.linalg.norm(found.mode, axis=1).max() < MOVING / 2:
        return {"note": f"{note} A bar bows between nodes that hardly move, so no mode is drawn."}
    # A mode has no sign of its own, and one that yields to the load reads best.
    mode = found.mode
    if (mode * loads).sum() < 0:
        mode = -mode
    return _motion(upright(mode, problem.structure.dimensions)) | {"note": note}


def _member_check(found: MemberCheck, problem: Problem) -> Data:
    used = {"utilisation": significant(found.utilisation)}
    if not found.sign:
        return used
    return used | {
        "demand": significant(abs(found.demand) / problem.units.newtons),
        "capacity": significant(abs(found.capacity) / problem.units.newtons),
        "row": found.row.tolist(),
    }
