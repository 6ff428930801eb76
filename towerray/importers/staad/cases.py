"""STAAD's load cases and combinations as a problem's `hypotheses` and `combinations`."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from towerray.files.faults import listed
from towerray.importers.staad.model import Case, Model, Piece
from towerray.importers.staad.records import Record
from towerray.model.text import printable
from towerray.problem.loading.combinations import SELF_WEIGHT

INCOMPLETE = "(incomplete)"
SAFETY_FACTOR = "SAFETY FACTOR ON LOAD"  # the title by which an export marks a factored case
# From allowable to ultimate strength: AISC 360 has 0.877 of Euler's load, over Ω = 1.67.
SERVICE_FACTOR = 1.9
_NO_LINE = Record(0, [], "")


def load_entries(
    model: Model,
    member_weights: dict[Piece, float],
    as_force: Callable[[Sequence[float]], list[float]],
    dimensions: int,
) -> dict[str, Any]:
    """The keys of a problem file that hold the loads. `member_weights` are in newtons."""
    factors = _safety_factors(model)
    cases, joints = model.cases, set(model.reached_joints())
    sums: dict[str, dict[str, float]] = {}  # of the cases' own loads, and of the self weight
    for key, case in cases.items():
        weight = _self_weight(model, case, member_weights)
        _drop_what_nothing_takes(model, case, joints, dimensions)
        sums[key] = {key: 1.0} if case.forces or not case.parts else {}
        sums[key][SELF_WEIGHT] = weight
        for part, factor in case.parts.items():
            model.spend(len(sums[part]))
            case.is_incomplete |= bool(factor) and cases[part].is_incomplete
            for inner, share in sums[part].items():
                sums[key][inner] = sums[key].get(inner, 0.0) + factor * share
    checked = _checked(model)
    if model.service_line:
        factors = {key: SERVICE_FACTOR * factors.get(key, 1) for key in checked}
        text = (
            "the model is designed by allowable stresses, but `rules` checks ultimate strength, so "
            f"its loads are multiplied by {SERVICE_FACTOR}; confirm `safety_factors`, or write "
            "factored `combinations` in their place"
        )
        model.unresolved[text] = model.service_line
    has_weight = any(sums[key][SELF_WEIGHT] for key in checked)
    used = {part for key in checked for part in sums[key] if part != key}
    names = {key: _name(case) for key, case in cases.items()} | {SELF_WEIGHT: SELF_WEIGHT}
    is_plain = {k: k not in used and sums[k] == {k: 1, SELF_WEIGHT: has_weight} for k in checked}
    if list(is_plain.values()) != sorted(is_plain.values(), reverse=True):
        is_plain = dict.fromkeys(checked, False)  # results list combinations last; keep the order
    # A safety factor may not be on a name that is a combination's part too.
    parts = names | {key: f"{names[key]} (loads)" for key in factors if not is_plain.get(key, True)}
    hypotheses, combinations = {}, {}
    for key, case in cases.items():
        if key in sums[key] and (key in used or key in checked):
            hypotheses[parts[key]] = {joint: as_force(f) for joint, f in case.forces.items()}
    for key in checked:
        if sums[key][SELF_WEIGHT] < 0:
            raise ValueError(f"in load case {key} the self weight acts upward; correct its factor")
        if not is_plain[key]:
            combinations[names[key]] = {
                parts[part]: float(f"{factor:.12g}")
                for part, factor in sums[key].items()
                if has_weight or part != SELF_WEIGHT
            }
    if not checked:
        model.doubt("the model has no load case, so only self weight acts; add `hypotheses`")
        return {"self_weight": True, "hypotheses": {"self-weight": {}}}
    if not has_weight:
        model.notes["No load case has SELFWEIGHT, so `self_weight` is off."] = 0
    entries = {
        "hypotheses": hypotheses,
        "combinations": combinations,
        "safety_factors": {names[key]: factor for key, factor in factors.items()},
    }
    return {"self_weight": has_weight} | {key: entry for key, entry in entries.items() if entry}


def _name(case: Case) -> str:
    """The mark stays in every result, long after the import's warnings were shown."""
    marks = [INCOMPLETE] if case.is_incomplete else []
    return " ".join([case.key, *printable(case.title).split(), *marks])


def _checked(model: Model) -> list[str]:
    """Every case but the plain ones that another uses and LOAD LIST leaves out."""
    used = {part for case in model.cases.values() for part, by in case.parts.items() if by}
    checked: list[str] = []
    others: list[str] = []
    for key, case in model.cases.items():
        is_primary = all(part.startswith("R") for part in case.parts)
        is_part = key in used and is_primary and key in model.unlisted_cases
        (others if is_part or key.startswith("R") else checked).append(key)
    if parts := [key for key in others if key in used]:
        model.notes[f"Checked only as parts of combinations: the cases {listed(parts)}."] = 0
    if idle := [key for key in others if key not in used]:
        model.notes[f"Not imported, as no case uses them: the reference loads {listed(idle)}."] = 0
    return checked


def _safety_factors(model: Model) -> dict[str, float]:
    """Take out the cases that only multiply another and are titled so, and return the factors."""
    factors = {}
    uses = Counter(part for case in model.cases.values() for part in case.parts)
    for key, case in list(model.cases.items()):
        title = re.fullmatch(rf"{SAFETY_FACTOR} (\d+)", case.title)
        is_bare = not (case.forces or case.weights or case.is_incomplete or uses[key])
        base = title[1] if title and is_bare else None
        if base and list(case.parts) == [base] and uses[base] == 1 and case.parts[base] > 0:
            factors[base] = case.parts[base]
            del model.cases[key]
    return factors


def _self_weight(model: Model, case: Case, member_weights: dict[Piece, float]) -> float:
    """The factor on the whole weight acting downward. Any other becomes loads on the joints."""
    up, downward = 2 if model.is_z_up else 1, 0.0
    for axis, factor, members in case.weights:
        if axis == up and factor <= 0 and model.members.keys() <= set(members):
            downward -= factor
            continue
        for piece in (piece for member in members for piece in model.pieces.get(member, ())):
            if math.isnan(member_weights[piece]):
                model.leave_out(case, _NO_LINE, "SELFWEIGHT of members without a known section")
                continue
            for joint in piece:
                force = case.forces.setdefault(joint, [0.0, 0.0, 0.0])
                force[axis] += factor * member_weights[piece] / 2
        model.doubt(
            "SELFWEIGHT that is not downward, or not on every member, became joint loads of the "
            "present sections; raise them in `hypotheses` to cover any heavier design"
        )
    return downward


def _drop_what_nothing_takes(model: Model, case: Case, joints: set[int], dimensions: int) -> None:
    for joint in case.forces.keys() - joints:
        if any(case.forces.pop(joint)):
            model.leave_out(case, _NO_LINE, "loads on joints that no member reaches")
    across = 1 if model.is_z_up else 2
    if dimensions == 2 and any(
        abs(f[across]) > 1e-9 * math.hypot(*f) for f in case.forces.values()
    ):
        model.leave_out(case, _NO_LINE, "loads across the plane of the truss")
