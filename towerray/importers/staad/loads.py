"""Load cases and combinations. Whatever is not taken marks its case as incomplete."""

import re

from towerray.files.faults import shown
from towerray.files.input_limits import MOST_HYPOTHESES, excess
from towerray.importers.staad.geometry import FORCES, MOMENTS
from towerray.importers.staad.model import Case, Model, TooLarge
from towerray.importers.staad.records import Record, number, pairs

AXES = ("X", "Y", "Z")
LONGEST_TITLE = 80
_HEAD = re.compile(
    r"LOA\w*\s+(?:COM\w*\s+)?(?:(?:SRSS|ABS)\s+)?(R?)([0-9]{1,9})(?:\s+|$)"
    r"(?:LOADTYPE\s.{0,60}?(?:\bTITLE\b|$)|TITLE\b)?(.*)",
    re.IGNORECASE,
)


def new_case(model: Model, record: Record) -> Case:
    if not (head := _HEAD.fullmatch(" ".join(record.text.split()))):
        raise ValueError("the load case has no number; write as in LOAD 1 or LOAD COMB 101")
    key = f"{head[1].upper()}{int(head[2])}"
    if key in model.cases:
        raise ValueError(f"load case {key} is defined twice; give this one another number")
    if len(model.cases) >= MOST_HYPOTHESES:
        raise TooLarge(f"{excess(len(model.cases) + 1, MOST_HYPOTHESES, 'load cases')}; use fewer")
    model.cases[key] = Case(key, head[3].strip()[:LONGEST_TITLE].strip())
    return model.cases[key]


def read_parts(model: Model, case: Case, record: Record) -> None:
    """Pairs of a case and a factor, under LOAD COMB, REPEAT LOAD or REFERENCE LOAD."""
    for word, factor in pairs(record.words, "1 1.2 2 1.5"):
        key = re.sub(r"^(R?)0+(?=\d)", r"\1", word)
        if key not in model.cases or key == case.key:
            raise ValueError(f"there is no load case {shown(word)} above; define it first")
        case.parts[key] = case.parts.get(key, 0.0) + number(factor)


def read_joint_load(model: Model, case: Case, record: Record) -> None:
    joints, words = model.take_list("joint", record.words)
    if words and words[0].startswith("INC"):
        model.leave_out(case, record, "inclined JOINT LOAD")
        return
    for direction, word in pairs(words, "20 FX 10 FY -8"):
        value = number(word)
        model.spend(len(joints))
        if direction in FORCES:
            for joint in joints:
                add_force(model, case, joint, FORCES.index(direction), value * model.newtons)
        elif direction not in MOMENTS:
            raise ValueError(f"{shown(direction)} is no direction; write FX, FY or FZ")
        elif value:
            model.leave_out(case, record, "moments on joints")


def add_force(model: Model, case: Case, joint: int, axis: int, force: float) -> None:
    model.force_unit = model.force_unit or model.newtons
    case.forces.setdefault(joint, [0.0, 0.0, 0.0])[axis] += force


def read_self_weight(model: Model, case: Case, record: Record) -> None:
    """`SELFWEIGHT (axis) (factor) (LIST members)`. Alone, it means Y -1."""
    words = record.words[1:]
    if words and words[0].startswith("WEI"):  # as in SELF WEIGHT
        words = words[1:]
    axis = AXES.index(words.pop(0)) if words and words[0] in AXES else 1
    factor = number(words.pop(0)) if words and not words[0].startswith(("LIS", "ALL")) else -1.0
    listed = words[1:] if words and words[0].startswith("LIS") else words
    case.weights.append((axis, factor, model.whole_list("member", listed or ["ALL"], False)))
