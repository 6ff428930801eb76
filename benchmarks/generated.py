"""Seeded trusses of many kinds, to develop and test the search on."""

from itertools import combinations, product
from typing import Any, Literal

import numpy as np

from towerray.mechanics.reference import solve
from towerray.model import Design
from towerray.problem import compile_problem

Document = dict[str, Any]
Ruling = Literal["stress", "buckling", "displacement"]
RULINGS: tuple[Ruling, ...] = ("stress", "buckling", "displacement")
STARTS = ("missing", "light", "heavy")
MODULUS = 210e6  # kN/m²


def _document(nodes: Document, supports: Document, members: list[Any], loads: Document) -> Document:
    return {
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"E": MODULUS, "density": 7850},
        "self_weight": False,
        "stability": False,
        "rules": {"code": "allowable-stress", "tension": 1e6, "compression": 1e6},
        "hypotheses": loads,
        "truss": {
            "nodes": nodes,
            "supports": supports,
            "groups": {f"g{index}": {"members": bars} for index, bars in enumerate(members)},
        },
    }


def fan(seed: int) -> tuple[Document, float]:
    """Return five bars that meet at one node, with eight areas, and the least weight in kg.

    The weight comes from all 32,768 designs, each solved here as K·u = f with K = Σ EA/L·e·eᵀ.
    """
    random = np.random.default_rng(seed)
    size = 2 + seed % 2
    feet = random.uniform(-4, 4, (5, size)).round(2)
    feet[:, -1] = -random.uniform(1, 4, 5).round(2)
    loads = random.uniform(-100, 100, (random.integers(1, 4), size)).round(1)
    areas = (2e-4 * np.cumprod(random.uniform(1.15, 1.7, 8))).round(6)
    lengths = np.linalg.norm(feet, axis=1)
    directions, every = feet / lengths[:, None], np.array(list(product(areas, repeat=5)))
    stiffness = np.einsum("db,bi,bj->dij", MODULUS * every / lengths, directions, directions)
    moves = np.linalg.solve(stiffness, np.broadcast_to(loads.T, (len(every), *loads.T.shape)))
    sway = abs(moves).max(axis=(1, 2))
    stress = (MODULUS * abs(directions @ moves) / lengths[:, None]).max(axis=(1, 2))
    # Limits that a random design just meets; a third of the fans are ruled by stress as well.
    sample = np.argsort(sway)[int(len(sway) * random.uniform(0.05, 0.8))]
    most_sway, most_stress = 1.001 * sway[sample], stress[sample] * (10 if seed % 3 else 1.001)
    document = _document(
        {"top": [0] * size} | {f"f{index}": foot for index, foot in enumerate(feet.tolist())},
        {f"f{index}": "xyz"[:size] for index in range(5)},
        [[[f"f{index}", "top"]] for index in range(5)],
        {f"h{index}": {"top": load} for index, load in enumerate(loads.tolist())},
    )
    document["catalog"] = {"areas": areas.tolist()}
    document["rules"] |= dict.fromkeys(("tension", "compression"), float(most_stress))
    document["displacement_limits"] = [
        {"nodes": ["top"], "directions": "xyz"[:size], "max": float(most_sway)}
    ]
    passing = (sway <= most_sway) & (stress <= most_stress)
    return document, float(7850 * (every @ lengths)[passing].min())


def girder(random: np.random.Generator, groups: int, shaped: bool) -> Document:
    """A plane girder with crossed diagonals on two or three supports. Each bar is a group."""
    bays = max(1, groups // 5)
    depth = round(random.uniform(1.5, 2.5) * (1 + bays / 15), 2)
    nodes: Document = {f"b{i}": [3 * i, 0] for i in range(bays + 1)}
    nodes |= {f"t{i}": [3 * i, f"y{i}" if shaped else depth] for i in range(bays + 1)}
    bars = [[f"b{i}", f"t{i}"] for i in range(bays + 1)]
    bars += [[f"{a}{i}", f"{b}{i + 1}"] for i in range(bays) for a in "bt" for b in "bt"]
    supports = {"b0": "xy", f"b{bays}": "y"}
    if bays > 5 and random.random() < 0.5:
        supports[f"b{int(bays * random.uniform(0.3, 0.7))}"] = "y"
    loads = {
        f"h{case}": {
            f"t{i}": [round(random.normal(0, 10), 1), round(-random.uniform(0, 100), 1)]
            for i in range(bays + 1)
            if random.random() < 0.6 or i == bays // 2
        }
        for case in range(random.integers(1, 4))
    }
    document = _document(nodes, supports, [[bar] for bar in bars], loads)
    if shaped:
        bounds = {"start": depth, "min": depth / 4, "max": 2.5 * depth}
        document["truss"]["variables"] = {f"y{i}": bounds for i in range(bays + 1)}
    return document


def mast(random: np.random.Generator, groups: int, shaped: bool) -> Document:
    """A square space mast. Each storey has five groups: legs, two of diagonals, ring and plan."""
    storeys, corners = max(1, groups // 5), ((1, 1), (-1, 1), (-1, -1), (1, -1))
    half = round(random.uniform(1, 2) * (1 + storeys / 20), 2)
    nodes = {
        f"n{level}.{k}": [*(f"{s}*w{level}" if shaped else s * half for s in corner), 3 * level]
        for level in range(storeys + 1)
        for k, corner in enumerate(corners)
    }
    members: list[Any] = []
    for level in range(storeys):
        below, above = ([f"n{at}.{k % 4}" for k in range(5)] for at in (level, level + 1))
        members.append([[below[k], above[k]] for k in range(4)])
        for faces in ((0, 2), (1, 3)):
            members.append([[below[k + i], above[k + 1 - i]] for k in faces for i in (0, 1)])
        for gaps in ((1, 3), (2,)):
            members.append(
                [[above[i], above[j]] for i, j in combinations(range(4), 2) if j - i in gaps]
            )
    loads = {
        f"h{case}": {
            f"n{level}.{random.integers(4)}": random.normal([0, 0, -40], 40).round(1).tolist()
            for level in {storeys, *random.integers(1, storeys + 1, 3).tolist()}
        }
        for case in range(random.integers(1, 5))
    }
    document = _document(nodes, {f"n0.{k}": "xyz" for k in range(4)}, members, loads)
    if shaped:
        bounds = {"start": half, "min": half / 4, "max": 2 * half}
        document["truss"]["variables"] = {f"w{level}": bounds for level in range(storeys + 1)}
    return document


def truss(seed: int, groups: int, sections: int, ruling: Ruling, shaped: bool = False) -> Document:
    """Return a girder for an even seed and a mast for an odd one, with no start sections.

    The catalog and the limits are scaled so that a design of equal, heavy bars passes.
    """
    random = np.random.default_rng(seed)
    document = (mast if seed % 2 else girder)(random, groups, shaped)
    document |= {"name": f"{ruling}-{groups}-{sections}-{seed}", "catalog": {"areas": [1.0]}}
    problem = compile_problem(document)
    start = Design(
        problem.structure.variables.start, np.zeros(len(problem.structure.group_names), np.int64)
    )
    response = solve(problem, start)
    force, stress = abs(response.forces).max() / 1e3, 2e5
    area = force / stress
    document["rules"] |= {"tension": stress, "compression": stress}
    if ruling == "buckling":  # a bar of that area buckles at about half of the stress
        document["rules"]["euler"] = float(0.5 * stress * 4**2 / (MODULUS * area))
    if ruling == "displacement":
        sway = abs(response.displacements).max() / (area * random.uniform(1.5, 2.5))
        axes = "xyz"[: problem.structure.dimensions]
        document["displacement_limits"] = [{"nodes": "all", "directions": axes, "max": float(sway)}]
    spaced = np.geomspace if seed % 4 < 2 else np.linspace
    document["catalog"] = {
        "areas": [float(f"{a:.6g}") for a in spaced(area / 30, 6 * area, sections)]
    }
    return document


def with_start(document: Document, start: str) -> Document:
    """Return the problem with every group at its lightest or heaviest section, or at none."""
    if start == "missing":
        return document
    area = document["catalog"]["areas"][0 if start == "light" else -1]
    groups = {name: own | {"section": area} for name, own in document["truss"]["groups"].items()}
    return document | {"truss": document["truss"] | {"groups": groups}}
