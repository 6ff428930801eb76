"""Posts and crosses of one light angle, with held joints."""

import numpy as np

SECTIONS = {
    "light": {"area": 480, "radius": 9.7, "parallel_radius": 15.1, "width": 50, "thickness": 5},
    "heavy": {"area": 1920, "radius": 19.5, "parallel_radius": 30.4, "width": 100, "thickness": 10},
}


def euler(length, radius=15.1):
    """Of the light section, in kN."""
    return np.pi**2 * 210 * 480 * (radius / length) ** 2


def group(members, role="bracing", **keys):
    return {"role": role, "section": "light", "members": [list(m) for m in members.split()], **keys}


def truss(nodes, supports, groups, loads, rules="asce10", **keys):
    return {
        "units": {"length": "mm", "force": "kN", "mass": "kg"},
        "material": {"grade": "S275"},
        "rules": rules,
        "self_weight": False,
        "stability": False,
        "catalog": {"sections": SECTIONS},
        "hypotheses": {"load": loads},
        "truss": {"nodes": nodes, "supports": supports, "groups": groups, **keys},
    }


def post(heights, pushes, stays=None, rules="asce10", **keys):
    """Nodes a, b… up the z axis, each pushed down. Stays A, B… hold the inner ones along x or y."""
    names, stays = "abcdef"[: len(heights)], stays or "x" * (len(heights) - 2)
    nodes = {name: [0, 0, height] for name, height in zip(names, heights, strict=True)}
    supports = {"a": "xyz", names[-1]: "xy"}
    for name, axis in zip(names[1:-1], stays, strict=True):
        if axis != "-":
            nodes[name.upper()] = [800 * (axis == "x"), 800 * (axis == "y"), nodes[name][2]]
            supports[name.upper()] = "xyz"
    groups = {
        "post": group(" ".join(map(str.__add__, names, names[1:])), **keys),
        "stay": group(" ".join(n + n.lower() for n in nodes if n.isupper()), "redundant"),
    }
    loads = {name: [0, 0, -push] for name, push in zip(names[1:], pushes, strict=True)}
    return truss(nodes, supports, {k: g for k, g in groups.items() if g["members"]}, loads, rules)


def stepped_post(stays="x", rules="asce10"):
    document = post((0, 1500, 3000), [100, 0], stays, rules)
    document["truss"]["groups"] |= {"post": group("ab", section="heavy"), "top": group("bc")}
    return document


def cross(rules, node, sign=1, dimensions=3, two_groups=False):
    """Diagonals of 5000 mm that cross at 5/8. They carry -10 kN, and -10·`sign` kN."""
    nodes = {"a": [-2500, 0], "b": [2500, 0], "c": [1500, 3000], "d": [-1500, 3000]}
    loads, one, other = {"c": [0, -6], "d": [0, -6 * sign]}, "ac", "bd"
    if node:
        nodes["m"], one, other = [0, 1875], "am mc", "bm md"
    groups = {"x": group(one), "y": group(other)} if two_groups else {"x": group(f"{one} {other}")}
    supports = {"a": "xy", "b": "xy", "c": "x", "d": "x"}
    if dimensions == 3:
        nodes, loads = ({n: [x, 0, z] for n, (x, z) in part.items()} for part in (nodes, loads))
        supports = {"a": "xyz", "b": "xyz", "c": "xy", "d": "xy"}
    crossings = {} if node else {"crossings": [[["a", "c"], ["b", "d"]]]}
    return truss(nodes, supports, groups, loads, rules, **crossings)


def cross_with_a_redundant(sign=-1, dimensions=3):
    document = cross("asce10", True, sign, dimensions)
    at = (lambda x, z: [x, 0, z]) if dimensions == 3 else (lambda x, z: [x, z])
    document["truss"]["nodes"] |= {"n": at(-1250, 937.5), "s": at(-2500, 937.5)}
    document["truss"]["supports"]["s"] = "xyz"[:dimensions]
    document["truss"]["groups"] = {"x": group("an nm mc bm md"), "stay": group("ns", "redundant")}
    return document
