"""STAAD's load cases and combinations as a problem's `hypotheses` and `combinations`."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from towerray.files.faults import listed
from towerray.files.staad import SAFETY_FACTOR, StaadRecord
from towerray.importers.staad.model import Piece, StaadCase, StaadModel
from towerray.model.text import printable
from towerray.problem.loading.combinations import SELF_WEIGHT

INCOMPLETE = "(incomplete)"
# From allowable to ultimate strength: AISC 360 has 0.877 of Euler's load, over Ω = 1.67.
SERVICE_FACTOR = 1.9
_NO_LINE = StaadRecord(0, [], "")


def load_entries(
    model: StaadModel,
    member_weights: dict[Piece, float],
    as_force: Callable[[Sequence[float]], list[float]],
    dimensions: int,
) -> dict[str, Any]:
    """The keys of a problem file that hold the loads. `member_weights` are in newtons."""
    factors = _safety_factors(model)
    cases = model.cases
    sums = _as_sums(model, member_weights, dimensions)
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
    load_cases, combinations = {}, {}
    for key, case in cases.items():
        if key in sums[key] and (key in used or key in checked):
            load_cases[parts[key]] = {joint: as_force(f) for joint, f in case.forces.items()}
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
        model.note("No load case has SELFWEIGHT, so `self_weight` is off.")
    entries = {
        "hypotheses": load_cases,
        "combinations": combinations,
        "safety_factors": {names[key]: factor for key, factor in factors.items()},
    }
    return {"self_weight": has_weight} | {key: entry for key, entry in entries.items() if entry}


def _as_sums(
    model: StaadModel, member_weights: dict[Piece, float], dimensions: int
) -> dict[str, dict[str, float]]:
    """Each case as factors on the cases' own loads and on the self weight."""
    joints = set(model.reached_joints())
    sums: dict[str, dict[str, float]] = {}
    for key, case in model.cases.items():
        weight = _self_weight(model, case, member_weights)
        _drop_what_nothing_takes(model, case, joints, dimensions)
        sums[key] = {}
        if case.forces or not case.parts:
            sums[key][key] = 1.0
        sums[key][SELF_WEIGHT] = weight
        for part, factor in case.parts.items():
            model.spend(len(sums[part]))
            if factor and model.cases[part].is_incomplete:
                case.is_incomplete = True
            for inner, share in sums[part].items():
                sums[key][inner] = sums[key].get(inner, 0.0) + factor * share
    return sums


def _name(case: StaadCase) -> str:
    """A case's number and title. An incomplete one is marked, so that every result shows it."""
    words = [case.key, *printable(case.title).split()]
    if case.is_incomplete:
        words.append(INCOMPLETE)
    return " ".join(words)


def _checked(model: StaadModel) -> list[str]:
    """Every case but the plain ones that another uses and LOAD LIST leaves out."""
    used = {part for case in model.cases.values() for part, by in case.parts.items() if by}
    checked: list[str] = []
    others: list[str] = []
    for key, case in model.cases.items():
        is_primary = all(part.startswith("R") for part in case.parts)
        is_part = key in used and is_primary and key in model.unlisted_cases
        if is_part or key.startswith("R"):
            others.append(key)
        else:
            checked.append(key)
    parts = [key for key in others if key in used]
    if parts:
        model.note(f"Checked only as parts of combinations: the cases {listed(parts)}.")
    idle = [key for key in others if key not in used]
    if idle:
        model.note(f"Not imported, as no case uses them: the reference loads {listed(idle)}.")
    return checked


def _safety_factors(model: StaadModel) -> dict[str, float]:
    """Take out the cases that only multiply another and are titled so, and return the factors."""
    factors = {}
    uses = Counter(part for case in model.cases.values() for part in case.parts)
    for key, case in list(model.cases.items()):
        title = re.fullmatch(rf"{SAFETY_FACTOR} (\d+)", case.title)
        is_bare = not (case.forces or case.weights or case.is_incomplete or uses[key])
        if not (title and is_bare):
            continue
        base = title[1]
        if list(case.parts) == [base] and uses[base] == 1 and case.parts[base] > 0:
            factors[base] = case.parts[base]
            del model.cases[key]
    return factors


def _self_weight(model: StaadModel, case: StaadCase, member_weights: dict[Piece, float]) -> float:
    """The factor on the whole weight acting downward. Any other becomes loads on the joints."""
    downward = 0.0
    for axis, factor, members in case.weights:
        if axis == model.up_axis and factor <= 0 and model.members.keys() <= set(members):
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


def _drop_what_nothing_takes(
    model: StaadModel, case: StaadCase, joints: set[int], dimensions: int
) -> None:
    for joint in case.forces.keys() - joints:
        if any(case.forces.pop(joint)):
            model.leave_out(case, _NO_LINE, "loads on joints that no member reaches")
    across = model.depth_axis
    if dimensions == 2 and any(
        abs(f[across]) > 1e-9 * math.hypot(*f) for f in case.forces.values()
    ):
        model.leave_out(case, _NO_LINE, "loads across the plane of the truss")
