"""Generated towers whose X bracing can only pull."""

import numpy as np

CORNERS = [(1, 1), (-1, 1), (-1, -1), (1, -1)]


def tied_tower(seed, panels=3, centres=False, plan=True, tension_only=True, **keys):
    """A tapering square tower with a strut at every level. `centres` puts a node in each X."""
    random = np.random.default_rng(seed)
    height, base, top = random.uniform([2, 1.2, 0.6], [3, 1.8, 1.1]).round(2).tolist()
    nodes, groups, crossings = {}, {}, []
    for level in range(panels + 1):
        share = level / panels
        half = f"({1 - share} * base + {share} * top)"
        for corner, (x, y) in enumerate(CORNERS):
            nodes[f"n{level}{corner}"] = [f"{x} * {half}", f"{y} * {half}", level * height]
    for level in range(1, panels + 1):
        below, above = ([f"n{at}{corner % 4}" for corner in range(5)] for at in (level - 1, level))
        ties = []
        for face in range(4):
            pair = [[below[face], above[face + 1]], [below[face + 1], above[face]]]
            if not centres:
                ties += pair
                crossings.append(pair)
                continue
            low, high = (base + (top - base) * at / panels for at in (level - 1, level))
            rise, middle = low / (low + high), np.add(CORNERS[face], CORNERS[(face + 1) % 4]) / 2
            reach = (middle * (low + (high - low) * rise)).tolist()
            nodes[centre := f"c{level}{face}"] = [*reach, (level - 1 + rise) * height]
            ties += [[end, centre] for diagonal in pair for end in diagonal]
        struts = [above[face : face + 2] for face in range(4)] + [[above[0], above[2]]] * plan
        legs = [[below[corner], above[corner]] for corner in range(4)]
        groups[f"leg{level}"] = {"role": "leg", "section": "L90x7", "members": legs}
        groups[f"strut{level}"] = {"role": "bracing", "section": "L70x6", "members": struts}
        groups[f"tie{level}"] = {"role": "bracing", "section": "L45x4", "members": ties}
        groups[f"tie{level}"]["tension_only"] = tension_only
    heads = [f"n{panels}{corner}" for corner in range(4)]
    play = 0 if centres else 0.4
    return {
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"grade": "S275"},
        "rules": "asce10",
        "catalog": "angles-european",
        "self_weight": True,
        "hypotheses": {
            "gravity": {node: [0, 0, -25] for node in heads},
            "wind": {node: [4, 0, -10] for node in heads},
            "oblique": {node: random.uniform([-4, -4, -12], [4, 4, 0]).tolist() for node in heads},
            "twist": {heads[0]: [0, 9, -8], heads[2]: [0, 0, -8]},
        },
        "safety_factors": {"gravity": 1.5, "wind": 1.5, "twist": 1.2},
        "truss": {
            "variables": {
                name: {"start": start, "min": start * (1 - play), "max": start * (1 + play)}
                for name, start in (("base", base), ("top", top))
            },
            "nodes": nodes,
            "supports": {f"n0{corner}": "xyz" for corner in range(4)},
            "groups": groups,
            **({"crossings": crossings} if crossings else {}),
        },
    } | keys
