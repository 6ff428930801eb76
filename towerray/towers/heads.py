"""The head of a waist or cat-head tower: a fork of two limbs, and the bridge across them.

The limbs and the bridge are laced box girders. The middle phase hangs in the window between them.
"""

from collections.abc import Sequence

from towerray.towers.arms import SIDES, add_arm, add_arms, add_gable, side_of
from towerray.towers.girders import MOST_BAYS, Edges, add_edges, graded_shares, lacing
from towerray.towers.lattice import Assembly, Lattice, Storey, WindFace, blend
from towerray.towers.schema import ModuleEntry

Seats = dict[str, list[str]]  # side -> the top of a limb: outer nodes from +y, then inner from -y

BAY = 1.15  # a bay's default length, over the girder's least side
HIGHEST_CROTCH = 0.5  # as a share of the way to the limb's end or knee
TIE_SLOPE = 0.55  # the depth of an arm at a knee, over its overhang
SPAN_GROUPS = ("chord", "top-chord", "diagonal", "side-diagonal", "strut", "hanger")


def add_fork(storey: Storey, module: ModuleEntry, metres: float) -> Seats:
    """Add two limbs, from a crotch above the waist to the ends of the top level."""
    lattice, bottom, top = storey.lattice, storey.bottom, storey.top
    across, along = lattice.distance(top[0], top[1]), lattice.distance(top[0], top[3])
    depth = min(max(along, module.height / 8), across / 5)
    inner = [
        lattice.add_between(storey.name(f"seat.{c}"), top[c], top[c ^ 1], depth / across)
        for c in range(4)
    ]
    sections = [(top, inner)]
    if module.knee:
        knees = (("knee", module.knee / 2), ("inner-knee", max(module.knee / 2 - depth, depth)))
        outer_knee, inner_knee = (_add_knees(storey, name, x) for name, x in knees)
        sections.insert(0, (outer_knee, inner_knee))

    # Each inner leg points at the far corner of the waist, so the two cross at the crotch.
    aim = sections[0][1][0]
    waist, reach = (lattice.start_point(node)[0] for node in (bottom[0], aim))
    share = min(waist / (waist + reach), HIGHEST_CROTCH)
    _, half_width, elevation = (
        blend((1 - share, low), (share, high))
        for low, high in zip(lattice.nodes[bottom[0]], lattice.nodes[aim], strict=True)
    )
    below = bottom, add_gable(storey, "inner-leg", half_width, elevation)
    for i, section in enumerate(sections, 1):
        part = storey.within(f"p{i}") if module.knee else storey
        for side in SIDES:
            roots, ends = side_of(side, *below), side_of(side, *section)
            edges = _add_stations(lattice, part.name(f"limb.{side}"), roots, ends, module.panels)
            _add_box(part, edges, ("leg", "inner-leg"))
            part.ring("horizontal", ends)
            part.join("plan-diagonal", [(ends[0], ends[2])])
            _add_box_faces(lattice, roots, ends)
            if i == 2 and side in module.arms:
                _add_knee_arm(storey, module, side, edges, metres)
        below = section
    return {side: side_of(side, top, inner) for side in SIDES}


def _add_knee_arm(
    storey: Storey, module: ModuleEntry, side: str, limb: Edges, metres: float
) -> None:
    """Add an arm level with the knee, and tie it to the nodes of the limb above that suit best."""
    lattice, (front, back) = storey.lattice, limb[:2]
    x, _, z = lattice.start_point(front[0])
    wanted = z + TIE_SLOPE * (module.arms[side] - abs(x))
    bay = min(range(1, len(front)), key=lambda i: abs(lattice.start_point(front[i])[2] - wanted))
    roots, level = [front[0], back[0], back[bay], front[bay]], lattice.nodes[front[0]][2]
    add_arm(
        storey.within("arm"),
        storey.name(side),
        roots,
        module,
        (storey.reaches[side], level),
        metres,
    )


def _add_knees(storey: Storey, name: str, x: float) -> list[str]:
    """Add four nodes at mid-height, in the planes of the fork's front and back."""
    nodes = [storey.name(f"{name}.{corner}") for corner in range(4)]
    for node, foot, head, sign in zip(
        nodes, storey.bottom, storey.top, (1, -1, -1, 1), strict=True
    ):
        storey.lattice.add_between(node, foot, head, 0.5)
        storey.lattice.nodes[node][0] = {"": sign * x}
    return nodes


def add_bridge(storey: Storey, module: ModuleEntry, seats: Seats, metres: float) -> Seats:
    """Add a block on each seat, the span between them and any arms. Return the blocks' tops."""
    lattice, block = storey.lattice, storey.within("end")

    def above(node: str, name: str) -> str:
        lattice.nodes[storey.name(name)] = [*lattice.nodes[node][:2], storey.elevations[1]]
        return storey.name(name)

    front, back = (
        lattice.add_between(storey.name(f"centre.{i}"), storey.bottom[a], storey.bottom[b], 0.5)
        for i, (a, b) in enumerate(((0, 1), (3, 2)))
    )
    centre = [front, back, above(back, "centre.2"), above(front, "centre.3")]
    middle = lattice.add_attachment(storey.name("middle"), {}, storey.elevations[0])
    storey.chain("strut", [back, *centre[2:], front])
    storey.join("hanger", [(middle, node) for node in centre])

    tops = {}
    for side, seat in seats.items():
        inner = [above(seat[i], f"seat.{side}.{i}") for i in (2, 3)]
        top = tops[side] = [*side_of(side, storey.top, storey.top)[:2], *inner]
        block.join("post", zip(seat, top, strict=True))
        block.join("diagonal", lacing([list(post) for post in zip(seat, top, strict=True)], 1))
        block.join("horizontal", [(top[0], top[1]), (top[2], top[3]), (top[0], top[2])])
        storey.join("top-chord", [(top[0], top[3]), (top[1], top[2])])
        _add_box_faces(lattice, seat, top)

        roots = [seat[3], seat[2], top[2], top[3]]
        edges = _add_stations(lattice, storey.name(f"span.{side}"), roots, centre, module.panels)
        _add_box(storey, edges, ("chord", "top-chord"), middle)
        lattice.faces.append(_front_face(roots, centre))
    add_arms(storey, storey.within("arm"), module, metres)
    lattice.arm_tips.append(middle)
    lattice.own_groups[middle] = list(map(storey.name, SPAN_GROUPS))
    return tops


def _add_stations(
    lattice: Lattice, prefix: str, roots: list[str], ends: list[str], bays: int | None
) -> Edges:
    first, last = (
        min(lattice.distance(ring[0], ring[1]), lattice.distance(ring[0], ring[3]))
        for ring in (roots, ends)
    )
    length = (lattice.distance(roots[0], ends[0]) + lattice.distance(roots[3], ends[3])) / 2
    count = bays or min(max(round(length / (BAY * (first * last) ** 0.5)), 1), MOST_BAYS)
    return add_edges(lattice, prefix, roots, ends, graded_shares(last / first, count))


def _add_box(part: Assembly, edges: Edges, groups: Sequence[str], keel: str | None = None) -> None:
    """Add a box girder but for its end rings. In the last bay, a K to `keel` laces face 0-1."""
    bays = len(edges[0]) - 1
    for i, edge in enumerate(edges):
        part.chain(groups[i // 2], edge)
    for bay in range(1, bays + 1):
        bars = lacing(edges, bay, turned=(bays - bay) % 2 == 0)
        part.join("diagonal", bars[2:])
        if keel and bay == bays:
            bars[:1] = [(edge[-2], keel) for edge in edges[:2]]
        part.join("side-diagonal", bars[:-2])
        if bay < bays:
            part.ring("strut", [edge[bay] for edge in edges])


def _add_box_faces(lattice: Lattice, roots: list[str], ends: list[str]) -> None:
    """Each side of the head takes its own wind along x: the window is too wide to shield."""
    outer, inner = ([roots[a], roots[b], ends[b], ends[a]] for a, b in ((0, 1), (3, 2)))
    lattice.faces += [WindFace("x", outer, inner), _front_face(roots, ends)]


def _front_face(roots: list[str], ends: list[str]) -> WindFace:
    front, back = ([roots[a], roots[b], ends[b], ends[a]] for a, b in ((0, 3), (1, 2)))
    return WindFace("y", front, back)
