"""Generated masts whose bars are not quite straight."""

import numpy as np
from scipy.spatial.transform import Rotation


def mast(pattern="staggered", legs=4, panels=6, base=1.1, top=0.35, rise=0.83, **flaws):
    """Return a problem file, its nodes in metres, and the nodes along each continuous bar.

    The flaws are `turn` about the vertical, `bow` of the legs and the `grid` of the coordinates.
    With `horizontals`, an X-braced mast stands even when it is pinned.
    """
    nodes, bars, redundants = {}, [], []
    for level in range(panels + 1):
        share = level / panels
        radius = base + (top - base) * share - flaws.get("bow", 0) * np.sin(np.pi * share)
        for leg in range(legs):
            angle = 2 * np.pi * (leg + 0.5) / legs
            nodes[f"n{level}_{leg}"] = np.array([np.cos(angle), np.sin(angle), 0]) * radius
            nodes[f"n{level}_{leg}"][2] = level * rise
    nodes["top"] = np.array([0, 0, panels * rise + 0.7])
    chains = [[f"n{level}_{leg}" for level in range(panels + 1)] for leg in range(legs)]
    for leg in range(legs):
        own, other = chains[leg], chains[(leg + 1) % legs]
        bars.append([own[-1], other[-1]])
        for level in range(panels):
            a, b, c, d = own[level], other[level], other[level + 1], own[level + 1]
            if level and flaws.get("horizontals"):
                bars.append([a, b])
            if pattern == "staggered":
                bars.append([b, d] if level % 2 else [a, c])
                continue
            below, above = (np.linalg.norm(nodes[p] - nodes[q]) for p, q in ((a, b), (c, d)))
            nodes[x := f"x{level}_{leg}"] = nodes[a] + (nodes[c] - nodes[a]) * below / (
                below + above
            )
            bars += [[a, x, c], [b, x, d]]
            if pattern == "redundants":
                for bar, foot, head in ((bars[-2], a, d), (bars[-1], b, c)):
                    nodes[on_leg := f"m{foot}"] = (nodes[foot] + nodes[head]) / 2
                    nodes[on_bar := f"r{x}{foot}"] = (nodes[foot] + nodes[x]) / 2
                    bar.insert(1, on_bar)
                    redundants += [[on_leg, on_bar], [on_leg, x]]
    chains = [[m for n in chain for m in (n, f"m{n}") if m in nodes] for chain in chains]
    turn, grid = Rotation.from_euler("z", flaws.get("turn", 0)), flaws.get("grid", 1e-12)
    nodes = {name: (turn.apply(at) / grid).round() * grid for name, at in nodes.items()}
    bars += [[chain[-1], "top"] for chain in chains]

    def pieces(chains):
        return [list(pair) for chain in chains for pair in zip(chain, chain[1:], strict=False)]

    groups = {
        "leg": {"role": "leg", "section": "L80x8", "members": pieces(chains)},
        "lacing": {"role": "bracing", "section": "L60x6", "members": pieces(bars)},
    }
    if redundants:
        groups["redundant"] = {"role": "redundant", "section": "L45x4", "members": redundants}
    unit = flaws.get("unit", "m")
    metres = {"m": 1, "mm": 1e-3, "ft": 0.3048}[unit]
    document = {
        "units": {"length": unit, "force": "kN", "mass": "kg"},
        "material": {"grade": "S275"},
        "rules": flaws.get("rules", "asce10"),
        "catalog": "angles-european",
        "hypotheses": {"wire": {"top": [25, 8, -30]}},
        "truss": {
            "nodes": {name: (at / metres).tolist() for name, at in nodes.items()},
            "supports": {chain[0]: "xyz" for chain in chains},
            "groups": groups,
        },
    }
    return document, nodes, chains + bars + redundants
