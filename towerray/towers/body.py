"""The bracing of the body modules. Each is rigid as long as its four bottom corners are held."""

from towerray.towers.lattice import Storey

# (corner, face) for the eight half faces, going round the tower.
HALF_FACES = [(corner % 4, face) for face in range(4) for corner in (face, face + 1)]
# (corner, face across x, face across y): the two faces that meet at each leg.
HIPS = ((0, 3, 0), (1, 1, 0), (2, 1, 2), (3, 3, 2))


def x_module(storey: Storey) -> None:
    _legs(storey, 1)
    bottom, top = storey.bottom, storey.top
    rising = [(bottom[face], top[(face + 1) % 4]) for face in range(4)]
    falling = [(bottom[(face + 1) % 4], top[face]) for face in range(4)]
    storey.join("diagonal", rising + falling)
    storey.lattice.crossings += map(list, zip(rising, falling, strict=True))


def super_x_module(storey: Storey) -> None:
    x_module(storey)
    top_frame(storey, "frame")


def super_lambda_module(storey: Storey) -> None:
    _legs(storey, 1)
    middles = _split_top_edges(storey, "frame")
    storey.join("diagonal", [(storey.bottom[corner], middles[face]) for corner, face in HALF_FACES])
    _diamond(storey, middles, "frame", "frame")


def k_module(storey: Storey) -> None:
    middles = _split_top_edges(storey, "horizontal")
    legs = _legs(storey, 3)
    diagonals = {}
    for corner, face in HALF_FACES:
        leg, prefix = legs[corner], storey.name(f"d{corner}{face}")
        diagonal = diagonals[corner, face] = storey.lattice.divide(leg[0], middles[face], 3, prefix)
        storey.chain("diagonal", diagonal)
        storey.join("redundant", [(diagonal[i], leg[j]) for i in (1, 2) for j in (i, i + 1)])
    for corner, side, front in HIPS:
        one, other = diagonals[corner, side], diagonals[corner, front]
        storey.join("hip", [(one[i], other[j]) for i in (1, 2) for j in (i, i + 1)])
    _diamond(storey, middles, "plan", "plan-tie")


def braced_x_module(storey: Storey) -> None:
    lattice, legs = storey.lattice, _legs(storey, 4)
    centres = _edge_middles(storey, [leg[2] for leg in legs])
    storey.join("redundant", [(legs[corner][2], centres[face]) for corner, face in HALF_FACES])
    halfway = {}
    for corner, face in HALF_FACES:
        leg, centre = legs[corner], centres[face]
        for end, quarter in ((0, 1), (4, 3)):
            name = storey.name(f"d{corner}{face}.{end}")
            node = halfway[corner, face, end] = lattice.add_blend(
                name, {leg[end]: 0.5, centre: 0.5}
            )
            storey.chain("diagonal", [leg[end], node, centre])
            storey.join("redundant", [(node, leg[2]), (node, leg[quarter])])
    for corner, side, front in HIPS:
        for end in (0, 4):
            node = halfway[corner, side, end]
            storey.join("hip", [(node, halfway[corner, front, end]), (node, centres[front])])
    _diamond(storey, centres, "hip", "plan-tie")


def peak_module(storey: Storey) -> None:
    apex = storey.lattice.add_fixed_point("peak", 0.0, storey.elevations[1])
    storey.join("leg", [(corner, apex) for corner in storey.bottom])
    storey.lattice.apexes.append(apex)
    storey.add_faces([apex] * 4)


def twin_peak_module(storey: Storey) -> None:
    """Two apexes side by side, each held from all four corners."""
    right, left = (
        storey.lattice.add_fixed_point(
            f"peak.{side}", sign * storey.module.arm, storey.elevations[1]
        )
        for side, sign in (("right", 1), ("left", -1))
    )
    near, far = [right, left, left, right], [left, right, right, left]
    storey.join("leg", zip(storey.bottom, near, strict=True))
    storey.join("diagonal", zip(storey.bottom, far, strict=True))
    storey.join("tie", [(right, left)])
    storey.lattice.apexes += [right, left]
    storey.add_faces(near)


def top_frame(storey: Storey, group: str) -> None:
    """The four top edges and both plan diagonals."""
    top = storey.top
    storey.ring(group, top)
    storey.join(group, [(top[0], top[2]), (top[1], top[3])])


def _legs(storey: Storey, parts: int) -> list[list[str]]:
    legs = [
        storey.lattice.divide(foot, head, parts, storey.name(f"l{corner}"))
        for corner, (foot, head) in enumerate(zip(storey.bottom, storey.top, strict=True))
    ]
    for leg in legs:
        storey.chain("leg", leg)
    storey.add_faces(storey.top)
    return legs


def _edge_middles(storey: Storey, ring: list[str]) -> list[str]:
    return [
        storey.lattice.add_blend(storey.name(f"c{f}"), {ring[f]: 0.5, ring[(f + 1) % 4]: 0.5})
        for f in range(4)
    ]


def _split_top_edges(storey: Storey, group: str) -> list[str]:
    middles = _edge_middles(storey, storey.top)
    storey.join(group, [(storey.top[corner], middles[face]) for corner, face in HALF_FACES])
    return middles


def _diamond(storey: Storey, middles: list[str], group: str, tie_group: str) -> None:
    storey.ring(group, middles)
    storey.join(tie_group, [(middles[0], middles[2])])
