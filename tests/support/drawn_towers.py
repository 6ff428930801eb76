"""Towers whose parts are known, stripped to what a drawing shows, and disturbed as drawings are."""

import copy
from pathlib import Path

import numpy as np

import towerray
from towerray.model.units import METRES
from towerray.problem import compile_problem, load_problem

USAGE = Path(__file__).parents[1] / "data" / "cases" / "usage"
HEADER = {
    "material": {"grade": "S275"},
    "self_weight": True,
    "rules": "en1993",
    "catalog": {"angles": ["L50x5", "L90x8", "L150x14"]},
    "hypotheses": {"none": {}},
}


def stacked(modules, width=5, **tower):
    """The compiled problem of a stack of modules."""
    units = {"length": "m", "force": "kN", "mass": "kg"}
    tower = {"base": {"width": width}, "modules": modules, **tower}
    return compile_problem(HEADER | {"units": units, "tower": tower})


def random_tower(seed):
    """Any body, one or two arms on any side, and any top. The bends are plain to see."""
    rng = np.random.default_rng(seed)
    flat = rng.choice([1, 0.8])
    body = [
        {"type": str(rng.choice(["k", "braced-x", "x", "super-x", "super-lambda"])), "height": h}
        for h in np.sort(rng.uniform(3, 6, rng.integers(2, 5)))[::-1].round(2).tolist()
    ]
    head, bends = [], [len(body)]
    body[-1]["width"] = [1.8, 1.8 * flat]
    for _ in range(rng.integers(1, 3)):
        kind, sides = rng.choice(["short-arm", "long-arm"]), rng.choice(["both", "left", "right"])
        arm = {"type": str(kind), "height": 1.4, "arm": rng.uniform(3.5, 5), "sides": str(sides)}
        head += [{"type": "x", "height": 1.9}, arm]
    top = rng.choice([{"type": "peak"}, {"type": "twin-peak", "arm": 2.5}]) | {"height": 2.8}
    width = rng.uniform(5.5, 7)
    bends.append(len(body + head))
    return stacked([*body, *head, top], [width, width * flat], bends=bends)


def start_points(problem):
    return problem.structure.coordinates(problem.structure.variables.start)


def drawing_of(problem, unit="m", shift=(0, 0, 0), turn=0, rounding=None, seed=None, points=None):
    """One group and no variable. `shift` and `rounding` are in metres, and `turn` in degrees."""
    cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    points = start_points(problem) if points is None else points
    points = points @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]] + shift
    points = (points / rounding).round() * rounding if rounding else points
    points = (points / METRES[unit])[:, : problem.structure.dimensions]
    names = np.array(problem.structure.node_names)
    nodes, members = (
        list(zip(problem.structure.node_names, points.tolist(), strict=True)),
        names[problem.structure.ends],
    )
    if seed is not None:
        rng = np.random.default_rng(seed)
        rng.shuffle(nodes)
        members = rng.permuted(rng.permutation(members), axis=1)
    feet = names[problem.structure.fixed[:, : problem.structure.dimensions].any(axis=1)].tolist()
    truss = {
        "nodes": dict(nodes),
        "supports": dict.fromkeys(feet, "xyz"[: problem.structure.dimensions]),
        "groups": {"0": {"role": "bracing", "members": members.tolist()}},
    }
    units = {"length": unit, "force": "kN", "mass": "kg"}
    return copy.deepcopy(HEADER) | {"units": units, "truss": truss}


def prepared(document, folder, **options):
    """The account of `prepare`, and the problem that it wrote."""
    result = towerray.prepare(document, folder / "prepared.yaml", overwrite=True, **options)
    return result, load_problem(result.path)


def by_member(problem, of_group):
    """Each member's ends, as a set of names -> what `of_group` lists for its group."""
    names = np.array(problem.structure.node_names)[problem.structure.ends].tolist()
    return {
        frozenset(e): of_group[g]
        for e, g in zip(names, problem.structure.member_group, strict=True)
    }


def roles(problem):
    return by_member(problem, problem.structure.group_roles)


def groups(problem):
    return by_member(problem, problem.structure.group_names)
