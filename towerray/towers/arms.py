"""Cross-arms and earth-wire peaks: laced pyramids on four nodes of the body or the head."""

from collections.abc import Sequence

from towerray.towers.girders import Edges, add_edges, add_pyramid, pointed_shares
from towerray.towers.kinds import panel_type
from towerray.towers.lattice import Assembly, Storey, Terms, WindFace, blend
from towerray.towers.schema import ModuleEntry

# side -> sign of x, corner at +y, corner at -y
SIDES = {"right": (1, 0, 3), "left": (-1, 1, 2)}
ARM_GROUPS = ("chord", "strut", "lacing", "tie", "end", "end-chord", "hanger", "stay")
LEVEL = 0.005  # a face that slopes less than this shows nothing to the wind


def side_of(side: str, lower: Sequence[str], upper: Sequence[str]) -> list[str]:
    """The four corners of one side, going round it: the lower two from +y, then the upper two."""
    _, front, back = SIDES[side]
    return [lower[front], lower[back], upper[back], upper[front]]


def add_arms(storey: Storey, part: Assembly, module: ModuleEntry, metres: float) -> None:
    """Add an arm to each side of a module that asks for one. `part` names their groups."""
    low, high = storey.elevations
    elevation = high
    if not module.level_top:
        elevation = blend((1, low), (module.rise or 0, {"": 1}))
    for side in module.arms:
        roots = side_of(side, storey.bottom, storey.top)
        add_arm(part, storey.name(side), roots, module, (storey.reaches[side], elevation), metres)


def add_arm(
    part: Assembly,
    tip: str,
    roots: list[str],
    module: ModuleEntry,
    place: tuple[Terms, Terms],
    metres: float,
) -> None:
    """Add chords from the lower two roots and ties from the upper two.

    `tip` ends in its side, and `place` is its distance from the axis and its elevation.
    """
    lattice, side = part.lattice, tip.rpartition(".")[2]
    x, elevation = blend((SIDES[side][0], place[0])), place[1]
    front = back = lattice.add_attachment(tip, x, elevation)
    lattice.arm_tips.append(tip)
    lattice.own_groups[tip] = list(map(part.name, ARM_GROUPS))
    if module.end_width:
        front, back = f"{tip}.ahead", f"{tip}.back"
        for node, sign in ((front, 1), (back, -1)):
            lattice.nodes[node] = [x, {"": sign * module.end_width / 2}, elevation]

    equal_bays = None if module.bays else panel_type(module.type).bays
    if equal_bays:
        shares = [i / equal_bays for i in range(1, equal_bays + 1)]
    else:
        shares = pointed_shares(lattice, roots, tip, module.bays, metres)
    if module.inner_phase:
        shares = _with_bay_ending_at(module.inner_phase, shares)
    edges = add_edges(lattice, tip, roots, [front, back, back, front], shares)
    add_pyramid(part, edges, ("chord", "chord", "tie", "tie"), zigzag=not equal_bays)
    if module.inner_phase:
        _add_inner_phase(part, edges, shares.index(module.inner_phase) + 1, tip)
    if module.end_width:
        _add_square_end(part, edges, tip)

    ends = list(dict.fromkeys([back, front]))
    low, high, own = (lattice.start_point(node)[2] for node in (roots[0], roots[3], tip))
    for pair, slope in (((3, 2), high - own), ((0, 1), own - low)):
        # Even one that slopes away from the wind may stand out from behind the other.
        if abs(slope) > LEVEL * module.arms[side]:
            outline = [*(roots[i] for i in pair), *ends]
            lattice.faces.append(WindFace("x", outline, outline))
    lattice.faces.append(WindFace("y", [roots[0], roots[3], front], [roots[1], roots[2], back]))


def _with_bay_ending_at(share: float, shares: list[float]) -> list[float]:
    """Move the nearest end of a bay to `share`. An arm of one bay gains a second."""
    inner = sorted(shares[:-1], key=lambda other: abs(other - share))
    return sorted([share, *inner[1:], 1.0])


def _add_inner_phase(part: Assembly, edges: Edges, bay: int, tip: str) -> None:
    """Hang a phase from a bar between the chords, at the end of `bay`.

    Hangers from the ties carry its weight. A K in the arm's underside takes the wind, in place of
    that bay's strut and lacing.
    """
    lattice, (owner, _, side) = part.lattice, tip.rpartition(".")
    chords, ties = edges[:2], edges[2:]
    node = lattice.add_between(f"{owner}.inner-{side}", chords[0][bay], chords[1][bay], 0.5)
    lattice.arm_tips.append(node)
    lattice.own_groups[node] = lattice.own_groups[tip]
    underside = {chord[place] for chord in chords for place in (bay - 1, bay)}
    ends = {chord[bay] for chord in chords}
    for group in map(part.name, ("strut", "lacing")):
        lattice.members[group] = [
            member
            for member in lattice.members[group]
            if not (underside.issuperset(member) and ends.intersection(member))
        ]
    part.chain("end", [chords[0][bay], node, chords[1][bay]])
    part.join("stay", [(chord[bay - 1], node) for chord in chords])
    part.join("hanger", [(tie[bay], node) for tie in ties])


def _add_square_end(part: Assembly, edges: Edges, middle: str) -> None:
    """Add the end bar, and hold its middle, where a whole phase may hang."""
    part.chain("end", [edges[0][-1], middle, edges[1][-1]])
    part.join("end-chord", [(edge[-2], middle) for edge in edges[:2]])
    part.join("hanger", [(edge[-2], middle) for edge in edges[2:]])


def add_peak(storey: Storey, module: ModuleEntry, metres: float) -> None:
    """Add four legs that meet at an apex on the tower's axis."""
    apex = storey.lattice.add_attachment("peak", {}, storey.elevations[1])
    _add_spire(storey, storey.bottom, apex, module.panels or 1, metres)
    storey.lattice.add_faces(storey.bottom, [apex] * 4)


def add_twin_peak(
    storey: Storey, module: ModuleEntry, seats: dict[str, list[str]], metres: float
) -> None:
    """Add two apexes: on the `seats` of a bridge, or else on the top of the body."""
    lattice, bottom = storey.lattice, storey.bottom
    apexes = {
        side: lattice.add_attachment(
            f"peak.{side}", blend((SIDES[side][0], arm)), storey.elevations[1]
        )
        for side, arm in storey.reaches.items()
    }
    if not seats and not module.panels:
        right, left = apexes.values()
        near, far = [right, left, left, right], [left, right, right, left]
        storey.join("leg", zip(bottom, near, strict=True))
        storey.join("diagonal", zip(bottom, far, strict=True))
        storey.join("tie", [(right, left)])
        lattice.apexes += [right, left]
        lattice.add_faces(bottom, near)
        return
    if seats:
        groups, seen = ("leg",) * 4, (0, 1)
    else:
        rise = min(lattice.distance(bottom[0], bottom[1]) / module.height, 0.5)
        elevation = blend((1 - rise, storey.elevations[0]), (rise, storey.elevations[1]))
        ridge = add_gable(storey, "inner-leg", lattice.nodes[bottom[0]][1], elevation)
        seats = {side: side_of(side, bottom, ridge) for side in SIDES}
        groups, seen = ("leg", "leg", "inner-leg", "inner-leg"), (3, 2)
        slope = seats["right"]
        lattice.faces.append(WindFace("x", slope, seats["left"]))
    for side, apex in apexes.items():
        roots = seats[side]
        _add_spire(storey, roots, apex, module.panels, metres, groups)
        outline = [*(roots[i] for i in seen), apex]
        lattice.faces.append(WindFace("x", outline, outline))
        lattice.faces.append(WindFace("y", [roots[0], roots[3], apex], [roots[1], roots[2], apex]))


def add_gable(storey: Storey, group: str, half_width: Terms, elevation: Terms) -> list[str]:
    """Add a ridge along y above the module's bottom. Return its end nearest each corner."""
    lattice, bottom = storey.lattice, storey.bottom
    front, back = storey.name("ridge.0"), storey.name("ridge.1")
    for node, sign in ((front, 1), (back, -1)):
        lattice.nodes[node] = [{}, blend((sign, half_width)), elevation]
    ridge = [front, front, back, back]
    storey.join(group, zip(bottom, ridge, strict=True))
    storey.join("diagonal", [(front, back), (bottom[3], front), (bottom[1], back)])
    lattice.faces.append(WindFace("y", [bottom[0], bottom[1], front], [bottom[3], bottom[2], back]))
    return ridge


def _add_spire(
    part: Assembly,
    roots: Sequence[str],
    apex: str,
    bays: int | None,
    metres: float,
    groups: Sequence[str] = ("leg",) * 4,
) -> None:
    shares = pointed_shares(part.lattice, roots, apex, bays, metres)
    add_pyramid(part, add_edges(part.lattice, apex, roots, [apex] * 4, shares), groups)
    part.lattice.apexes.append(apex)
