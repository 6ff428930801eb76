"""The bracing of the body panels. Each is rigid as long as its four bottom corners are held."""

from towerray.towers.lattice import Panel

# (corner, face) for the eight half faces, going round the tower.
HALF_FACES = [(corner % 4, face) for face in range(4) for corner in (face, face + 1)]
# (corner, face across x, face across y): the two faces that meet at each leg.
HIPS = ((0, 3, 0), (1, 1, 0), (2, 1, 2), (3, 3, 2))


def x_panel(panel: Panel) -> None:
    """Build four legs, with two crossed diagonals in each face."""
    _legs(panel, 1)
    bottom, top = panel.bottom, panel.top
    rising = [(bottom[face], top[(face + 1) % 4]) for face in range(4)]
    falling = [(bottom[(face + 1) % 4], top[face]) for face in range(4)]
    panel.join("diagonal", rising + falling)
    panel.lattice.crossings += map(list, zip(rising, falling, strict=True))


def super_x_panel(panel: Panel) -> None:
    """Build an `x` panel with a frame on top."""
    x_panel(panel)
    top_frame(panel, "frame")


def super_lambda_panel(panel: Panel) -> None:
    """Build legs, diagonals from the bottom corners to the top edges' middles, and a top frame."""
    _legs(panel, 1)
    middles = _split_top_edges(panel, "frame")
    panel.join("diagonal", [(panel.bottom[corner], middles[face]) for corner, face in HALF_FACES])
    _diamond(panel, middles, "frame", "frame")


def k_panel(panel: Panel) -> None:
    """Build K bracing: diagonals to the top edges' middles, with redundants at their thirds."""
    middles = _split_top_edges(panel, "horizontal")
    legs = _legs(panel, 3)
    diagonals = {}
    for corner, face in HALF_FACES:
        leg, prefix = legs[corner], panel.name(f"d{corner}{face}")
        diagonal = diagonals[corner, face] = panel.lattice.divide(leg[0], middles[face], 3, prefix)
        panel.chain("diagonal", diagonal)
        panel.join("redundant", [(diagonal[i], leg[j]) for i in (1, 2) for j in (i, i + 1)])
    for corner, side, front in HIPS:
        one, other = diagonals[corner, side], diagonals[corner, front]
        panel.join("hip", [(one[i], other[j]) for i in (1, 2) for j in (i, i + 1)])
    _diamond(panel, middles, "plan", "plan-tie")


def braced_x_panel(panel: Panel) -> None:
    """Build X bracing with a node at each crossing, and redundants to the legs' quarter points."""
    lattice, legs = panel.lattice, _legs(panel, 4)
    centres = _edge_middles(panel, [leg[2] for leg in legs])
    panel.join("redundant", [(legs[corner][2], centres[face]) for corner, face in HALF_FACES])
    halfway = {}
    for corner, face in HALF_FACES:
        leg, centre = legs[corner], centres[face]
        for end, quarter in ((0, 1), (4, 3)):
            name = panel.name(f"d{corner}{face}.{end}")
            node = halfway[corner, face, end] = lattice.add_blend(
                name, {leg[end]: 0.5, centre: 0.5}
            )
            panel.chain("diagonal", [leg[end], node, centre])
            panel.join("redundant", [(node, leg[2]), (node, leg[quarter])])
    for corner, side, front in HIPS:
        for end in (0, 4):
            node = halfway[corner, side, end]
            panel.join("hip", [(node, halfway[corner, front, end]), (node, centres[front])])
    _diamond(panel, centres, "hip", "plan-tie")


def peak_panel(panel: Panel) -> None:
    """Build four legs that meet at an apex on the tower's axis."""
    apex = panel.lattice.add_fixed_point("peak", 0.0, panel.elevations[1])
    panel.join("leg", [(corner, apex) for corner in panel.bottom])
    panel.lattice.apexes.append(apex)
    panel.add_faces([apex] * 4)


def twin_peak_panel(panel: Panel) -> None:
    """Build two apexes side by side, each held from all four corners."""
    right, left = (
        panel.lattice.add_fixed_point(f"peak.{side}", sign * panel.module.arm, panel.elevations[1])
        for side, sign in (("right", 1), ("left", -1))
    )
    near, far = [right, left, left, right], [left, right, right, left]
    panel.join("leg", zip(panel.bottom, near, strict=True))
    panel.join("diagonal", zip(panel.bottom, far, strict=True))
    panel.join("tie", [(right, left)])
    panel.lattice.apexes += [right, left]
    panel.add_faces(near)


def top_frame(panel: Panel, group: str) -> None:
    """Add the four top edges and both plan diagonals to `group`."""
    top = panel.top
    panel.ring(group, top)
    panel.join(group, [(top[0], top[2]), (top[1], top[3])])


def _legs(panel: Panel, parts: int) -> list[list[str]]:
    """Add the four legs in `parts` pieces each, and the wind faces. Return each leg's nodes."""
    legs = [
        panel.lattice.divide(foot, head, parts, panel.name(f"l{corner}"))
        for corner, (foot, head) in enumerate(zip(panel.bottom, panel.top, strict=True))
    ]
    for leg in legs:
        panel.chain("leg", leg)
    panel.add_faces(panel.top)
    return legs


def _edge_middles(panel: Panel, ring: list[str]) -> list[str]:
    return [
        panel.lattice.add_blend(panel.name(f"c{f}"), {ring[f]: 0.5, ring[(f + 1) % 4]: 0.5})
        for f in range(4)
    ]


def _split_top_edges(panel: Panel, group: str) -> list[str]:
    middles = _edge_middles(panel, panel.top)
    panel.join(group, [(panel.top[corner], middles[face]) for corner, face in HALF_FACES])
    return middles


def _diamond(panel: Panel, middles: list[str], group: str, tie_group: str) -> None:
    """Join the middles of the four faces in a ring, with one member across it."""
    panel.ring(group, middles)
    panel.join(tie_group, [(middles[0], middles[2])])
