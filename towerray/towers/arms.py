"""Cross-arm panels: an `x` panel with a laced pyramid on one side or both."""

from towerray.towers.body import top_frame, x_panel
from towerray.towers.lattice import Face, Panel

# side -> sign of x, corner at +y, corner at -y
SIDES = {"right": (1, 0, 3), "left": (-1, 1, 2)}
# One lacing bar in each face of a bay: from this edge of the pyramid, outward to that one.
LACING = ((0, 1), (3, 2), (0, 3), (1, 2))


def arm_panel(panel: Panel, bays: int) -> None:
    """Build an `x` panel with a top frame, and an arm of `bays` bays on each of its sides."""
    x_panel(panel)
    for side in panel.module.sides:
        _arm(panel, side, bays)
    top_frame(panel, "tie")


def _arm(panel: Panel, side: str, bays: int) -> None:
    """Add four edges from one face's corners to a tip at the panel's bottom, and lace them."""
    lattice, (sign, front, back) = panel.lattice, SIDES[side]
    tip = lattice.add_fixed_point(panel.name(side), sign * panel.module.arm, panel.elevations[0])
    roots = [panel.bottom[front], panel.bottom[back], panel.top[back], panel.top[front]]
    lattice.arm_tips.append(tip)
    upper_side = [roots[3], roots[2], tip]
    lattice.faces += [
        Face("x", upper_side, upper_side),
        Face("y", [roots[0], roots[3], tip], [roots[1], roots[2], tip]),
    ]
    edges = [lattice.divide(root, tip, bays, f"{tip}.{i}") for i, root in enumerate(roots)]
    for group, edge in zip(("chord", "chord", "tie", "tie"), edges, strict=True):
        panel.chain(group, edge)
    for bay in range(1, bays):
        panel.ring("strut", [edge[bay] for edge in edges])
        panel.join(
            "lacing", [(edges[inner][bay - 1], edges[outer][bay]) for inner, outer in LACING]
        )
