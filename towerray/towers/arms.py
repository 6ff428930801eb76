"""Cross-arm modules: an `x` module with a laced pyramid on one side or both."""

from towerray.towers.body import top_frame, x_module
from towerray.towers.lattice import Face, Storey

# side -> sign of x, corner at +y, corner at -y
SIDES = {"right": (1, 0, 3), "left": (-1, 1, 2)}
# One lacing bar in each face of a bay: from this edge of the pyramid, outward to that one.
LACING = ((0, 1), (3, 2), (0, 3), (1, 2))


def arm_module(storey: Storey, bays: int) -> None:
    x_module(storey)
    for side in storey.module.sides:
        _arm(storey, side, bays)
    top_frame(storey, "tie")


def _arm(storey: Storey, side: str, bays: int) -> None:
    lattice, (sign, front, back) = storey.lattice, SIDES[side]
    tip = lattice.add_fixed_point(storey.name(side), sign * storey.module.arm, storey.elevations[0])
    roots = [storey.bottom[front], storey.bottom[back], storey.top[back], storey.top[front]]
    lattice.arm_tips.append(tip)
    upper_side = [roots[3], roots[2], tip]
    lattice.faces += [
        Face("x", upper_side, upper_side),
        Face("y", [roots[0], roots[3], tip], [roots[1], roots[2], tip]),
    ]
    edges = [lattice.divide(root, tip, bays, f"{tip}.{i}") for i, root in enumerate(roots)]
    for group, edge in zip(("chord", "chord", "tie", "tie"), edges, strict=True):
        storey.chain(group, edge)
    for bay in range(1, bays):
        storey.ring("strut", [edge[bay] for edge in edges])
        storey.join(
            "lacing", [(edges[inner][bay - 1], edges[outer][bay]) for inner, outer in LACING]
        )
