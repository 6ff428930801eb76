"""MEMBER LOAD: each load goes to the joints on either side of it, by the lever rule."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from towerray.files.faults import listed
from towerray.importers.staad.loads import AXES, add_force
from towerray.importers.staad.model import Case, MemberLoad, Model
from towerray.importers.staad.records import Record, number
from towerray.model import Floats, Material

# For each kind: how many of its figures are forces, and how many distances follow them
_FIGURES = {"UNI": (1, 2), "CON": (1, 1), "TRA": (2, 2), "LIN": (3, 0)}
_GAUSS = (0.5 - 12**-0.5, 0.5 + 12**-0.5)  # two points give a linear load's force and moment
UPRIGHT = 1e-6  # the sine up to which a member is vertical
SLIGHT_BENDING = 0.5  # of the yield moment


def read_member_load(model: Model, case: Case, record: Record) -> None:
    """`list kind direction figures`, along a local, global (G) or projected (P) axis."""
    members, words = model.take_list("member", record.words)
    kind, direction, *texts = *words, *[""] * (2 - len(words))
    name, is_point = f"MEMBER LOAD {kind[:12]} {direction[:4]}".strip(), kind.startswith("CON")
    is_known = re.fullmatch("G?[XYZ]" if is_point else "[GP]?[XYZ]", direction)
    if kind[:3] not in _FIGURES or not is_known or not texts:
        model.leave_out(case, record, name)
        return
    forces, distances = _FIGURES[kind[:3]]
    figures = list(map(number, texts))
    if any(figures[forces + distances :]):
        model.leave_out(case, record, f"{name} that acts beside its member")
        return
    unit = model.newtons if is_point else model.newtons / model.metres
    sizes = [figure * unit for figure in [*figures, 0, 0][:forces]]
    stations = [figure * model.metres for figure in figures[forces : forces + distances]]
    if stations[1:] and 0 < stations[1] < stations[0]:
        raise ValueError("the load ends before it starts; swap the distances")
    model.force_unit = model.force_unit or model.newtons
    model.spend(4 * len(members))
    case.member_loads += [
        MemberLoad(record, member, kind[:3], direction, sizes, stations) for member in members
    ]


def move_to_joints(model: Model, case: Case) -> None:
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


def _move(model: Model, case: Case, load: MemberLoad) -> None:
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


def _direction(model: Model, load: MemberLoad, along: Floats) -> Floats:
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
    level = np.cross([0, 0, 1], along) if is_z_up else np.cross(along, [0, 1, 0])
    if np.linalg.norm(level) < UPRIGHT:
        level = np.eye(3)[1 if is_z_up else 2]
    level = level / np.linalg.norm(level)
    y, z = (level, np.cross(along, level)) if is_z_up else (np.cross(level, along), level)
    cosine, sine = (round(part(math.radians(beta)), 15) for part in (math.cos, math.sin))
    return [along, cosine * y + sine * z, cosine * z - sine * y]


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


def doubt_bending(model: Model, steels: dict[int, Material]) -> None:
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
                modulus = section.area * (2 if section.pairing else 1) * section.radius / 2
                if moment > SLIGHT_BENDING * modulus * (steels[member].yield_stress or 0):
                    bent.add(member)
    if bent:
        model.doubt(
            f"MEMBER LOAD bends the members {listed(sorted(bent))} by over half of their yield "
            "moment, and only axial force is checked; check their bending yourself, and keep "
            "their sections with `fixed`"
        )
