"""Reads load cases, combinations and their loads. What is not taken marks its case as incomplete.

A MEMBER LOAD goes to the joints on either side of it, by the lever rule.
"""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from towerray.files.faults import listed, shown
from towerray.files.input_limits import MOST_HYPOTHESES, excess
from towerray.files.staad import StaadRecord, number, padded, pairs
from towerray.importers.staad.geometry import FORCES, MOMENTS
from towerray.importers.staad.model import MemberLoad, StaadCase, StaadModel, TooLarge
from towerray.model import Floats, Material

AXES = ("X", "Y", "Z")
LONGEST_TITLE = 80
_HEAD = re.compile(
    r"LOA\w*\s+(?:COM\w*\s+)?(?:(?:SRSS|ABS)\s+)?(R?)([0-9]{1,9})(?:\s+|$)"
    r"(?:LOADTYPE\s.{0,60}?(?:\bTITLE\b|$)|TITLE\b)?(.*)",
    re.IGNORECASE,
)
# For each kind: how many of its figures are forces, and how many distances follow them
_FIGURES = {"UNI": (1, 2), "CON": (1, 1), "TRA": (2, 2), "LIN": (3, 0)}
_GAUSS = (0.5 - 12**-0.5, 0.5 + 12**-0.5)  # two points give a linear load's force and moment
UPRIGHT = 1e-6  # the sine up to which a member is vertical
SLIGHT_BENDING = 0.5  # of the yield moment


def new_case(model: StaadModel, record: StaadRecord) -> StaadCase:
    """Add the case that a LOAD or LOAD COMB record starts."""
    head = _HEAD.fullmatch(" ".join(record.text.split()))
    if not head:
        raise ValueError("the load case has no number; write as in LOAD 1 or LOAD COMB 101")
    key = f"{head[1].upper()}{int(head[2])}"
    if key in model.cases:
        raise ValueError(f"load case {key} is defined twice; give this one another number")
    if len(model.cases) >= MOST_HYPOTHESES:
        raise TooLarge(f"{excess(len(model.cases) + 1, MOST_HYPOTHESES, 'load cases')}; use fewer")
    model.cases[key] = StaadCase(key, head[3].strip()[:LONGEST_TITLE].strip())
    return model.cases[key]


def read_parts(model: StaadModel, case: StaadCase, record: StaadRecord) -> None:
    """Pairs of a case and a factor, under LOAD COMB, REPEAT LOAD or REFERENCE LOAD."""
    for word, factor in pairs(record.words, "1 1.2 2 1.5"):
        key = re.sub(r"^(R?)0+(?=\d)", r"\1", word)
        if key not in model.cases or key == case.key:
            raise ValueError(f"there is no load case {shown(word)} above; define it first")
        case.parts[key] = case.parts.get(key, 0.0) + number(factor)


def read_joint_load(model: StaadModel, case: StaadCase, record: StaadRecord) -> None:
    """`list FX f FY f ...`. Moments and inclined loads are left out."""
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


def add_force(model: StaadModel, case: StaadCase, joint: int, axis: int, force: float) -> None:
    """Add a force in newtons to a joint, along one of the file's axes."""
    model.force_unit = model.force_unit or model.newtons
    case.forces.setdefault(joint, [0.0, 0.0, 0.0])[axis] += force


def read_self_weight(model: StaadModel, case: StaadCase, record: StaadRecord) -> None:
    """`SELFWEIGHT (axis) (factor) (LIST members)`. Alone, it means Y -1."""
    words = record.words[1:]
    if words and words[0].startswith("WEI"):  # as in SELF WEIGHT
        words = words[1:]
    axis, factor = 1, -1.0
    if words and words[0] in AXES:
        axis = AXES.index(words.pop(0))
    if words and not words[0].startswith(("LIS", "ALL")):
        factor = number(words.pop(0))
    case.weights.append((axis, factor, model.members_or_all(words)))


def read_member_load(model: StaadModel, case: StaadCase, record: StaadRecord) -> None:
    """`list kind direction figures`, along a local, global (G) or projected (P) axis."""
    members, words = model.take_list("member", record.words)
    kind, direction, *texts = padded(words, 2)
    name = f"MEMBER LOAD {kind[:12]} {direction[:4]}".strip()
    if kind.startswith("CON"):
        directions, unit = "G?[XYZ]", model.newtons
    else:
        directions, unit = "[GP]?[XYZ]", model.newtons / model.metres
    is_known = re.fullmatch(directions, direction)
    if kind[:3] not in _FIGURES or not is_known or not texts:
        model.leave_out(case, record, name)
        return
    forces, distances = _FIGURES[kind[:3]]
    figures = list(map(number, texts))
    if any(figures[forces + distances :]):
        model.leave_out(case, record, f"{name} that acts beside its member")
        return
    sizes = [figure * unit for figure in [*figures, 0, 0][:forces]]
    stations = [figure * model.metres for figure in figures[forces : forces + distances]]
    if stations[1:] and 0 < stations[1] < stations[0]:
        raise ValueError("the load ends before it starts; swap the distances")
    model.force_unit = model.force_unit or model.newtons
    model.spend(4 * len(members))
    case.member_loads += [
        MemberLoad(record, member, kind[:3], direction, sizes, stations) for member in members
    ]


def move_to_joints(model: StaadModel, case: StaadCase) -> None:
    """Add a case's member loads to its forces, and note the moments that they cause."""
    for load in case.member_loads:
        if load.member not in model.members:
            model.leave_out(case, load.record, "MEMBER LOAD on a member that was left out")
        elif load.direction in ("Y", "Z") and math.isnan(model.betas.get(load.member, 0)):
            what = "MEMBER LOAD along a local axis that no BETA angle gives"
            model.leave_out(case, load.record, what)
        else:
            _move(model, case, load)
            model.warn(load.record, "member loads are moved to the joints; bending is not checked")


def _move(model: StaadModel, case: StaadCase, load: MemberLoad) -> None:
    start, end = (np.array(model.joints[joint]) for joint in model.members[load.member])
    length = math.dist(start, end)
    along = (end - start) / length
    direction = _direction(model, load, along)
    across = float(np.linalg.norm(np.cross(direction, along)))
    for piece in model.pieces[load.member]:
        near, far = (math.dist(start, model.joints[joint]) for joint in piece)
        middle, moment = (near + far) / 2, 0.0
        for low, high in pairwise((near, middle, far)):
            for place, size in _point_loads(load, length, low, high):
                share = (place - near) / (far - near)
                for axis, force in enumerate((size * direction).tolist()):
                    add_force(model, case, piece[0], axis, force * (1 - share))
                    add_force(model, case, piece[1], axis, force * share)
                moment += size * across * min(place - near, far - place) / 2
        key = load.member, piece
        case.moments[key] = case.moments.get(key, 0.0) + abs(moment)


def _direction(model: StaadModel, load: MemberLoad, along: Floats) -> Floats:
    """The force for a unit of the load, in the file's axes."""
    axis = AXES.index(load.direction[-1])
    if load.direction in AXES:
        return local_axes(along, model.betas.get(load.member, 0.0), model.is_z_up)[axis]
    unit: Floats = np.eye(3)[axis]
    if load.direction[0] == "P":  # on the length as seen along the load
        unit *= math.sqrt(max(1 - along[axis] ** 2, 0))
    return unit


def local_axes(along: Floats, beta: float, is_z_up: bool) -> list[Floats]:
    """A member's x, y and z, by G.4.3 of STAAD's manual. `beta` turns them about x, in degrees.

    With Y up, z is level and y points upward, and a vertical member has z along Z. With Z up, y and
    z change places in that rule.
    """
    if is_z_up:
        y = _unit(np.cross([0, 0, 1], along), otherwise=1)
        z = np.cross(along, y)
    else:
        z = _unit(np.cross(along, [0, 1, 0]), otherwise=2)
        y = np.cross(z, along)
    cosine, sine = (round(part(math.radians(beta)), 15) for part in (math.cos, math.sin))
    return [along, cosine * y + sine * z, cosine * z - sine * y]


def _unit(vector: Floats, otherwise: int) -> Floats:
    """The unit vector along this one, or along the axis `otherwise` if it has no length."""
    if np.linalg.norm(vector) < UPRIGHT:
        vector = np.eye(3)[otherwise]
    return np.asarray(vector / np.linalg.norm(vector))


def _point_loads(
    load: MemberLoad, length: float, low: float, high: float
) -> Iterator[tuple[float, float]]:
    """Places and forces with the statics of what acts between `low` and `high`, in SI."""
    stations = [min(max(station, 0), length) for station in load.stations]
    if load.kind == "CON":
        place = stations[0] if stations else length / 2
        if low <= place < high or place == high == length:
            yield place, load.sizes[0]
        return
    near, far = (*stations, 0.0, 0.0)[:2]
    outline = [(near, load.sizes[0]), (far or length, load.sizes[:2][-1])]
    if load.kind == "LIN" and load.sizes[2]:  # a triangle
        outline.insert(1, (length / 2, load.sizes[2]))
    for (a, at_a), (b, at_b) in pairwise(outline):
        first, last = max(a, low), min(b, high)
        if first >= last:
            continue
        for share in _GAUSS:
            place = first + share * (last - first)
            yield place, (at_a + (at_b - at_a) * (place - a) / (b - a)) * (last - first) / 2


def doubt_bending(model: StaadModel, steels: dict[int, Material]) -> None:
    """Leave the members unresolved whose own loads bend them much, as simple beams.

    The yield moment is taken as fy·A·r/2, with r the least radius of gyration.
    """
    bent = set()
    for case in model.cases.values():
        for part, factor in case.parts.items():
            model.spend(len(model.cases[part].moments))
            for key, moment in model.cases[part].moments.items():
                case.moments[key] = case.moments.get(key, 0.0) + abs(factor) * moment
        for (member, _), moment in case.moments.items():
            section = model.sections.get(member)
            if section and section.area and section.radius:
                modulus = section.area * section.pieces * section.radius / 2
                if moment > SLIGHT_BENDING * modulus * (steels[member].yield_stress or 0):
                    bent.add(member)
    if bent:
        model.doubt(
            f"MEMBER LOAD bends the members {listed(sorted(bent))} by over half of their yield "
            "moment, and only axial force is checked; check their bending yourself, and keep "
            "their sections with `fixed`"
        )
