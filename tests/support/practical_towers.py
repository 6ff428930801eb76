"""Small towers that use the practical features, for the tests of every layer."""

import copy

import numpy as np

from towerray.mechanics import reference
from towerray.model import Design
from towerray.problem import compile_problem
from towerray.verdict.assessment import assess

SECTIONS = ["L40x4", "L50x5", "L60x6", "L80x8", "L100x10", "L150x15"]
PLAIN = {
    "units": {"length": "m", "force": "kN", "mass": "kg"},
    "material": {"grade": "S275"},
    "rules": "en1993",
    "catalog": {"file": "angles-european", "only": SECTIONS},
    "hypotheses": {"wind": {"m4.right": [12, 0, -9]}, "broken": {"m4.right": [0, 20, -9]}},
    "safety_factors": {"wind": 1.5, "broken": 1.2},
    "tower": {
        "base": {"width": 4},
        "modules": [
            {"type": "k", "height": 5, "width": 3.2},
            {"type": "braced-x", "height": 4, "width": 2.4},
            {"type": "x", "height": 3, "width": 1.6},
            {"type": "short-arm", "height": 1.5, "arm": 4, "width": 1.4},
            {"type": "peak", "height": 2.5},
        ],
    },
}
EVERYTHING = {
    "self_weight": True,
    "mirror": "xy",
    "foundations": {"uplift": 100, "compression": 120},
    "body_wind": {
        "speed": 30,
        "hypotheses": {"wind": {"direction": 30}, "broken": {"direction": 90, "speed": 10}},
    },
    "tower": {
        "bends": [3],
        "never_widen": True,
        "height_bounds": {},
        "clearance": {"distance": 1.2, "drop": 1.8, "swing": 30},
    },
}


def tower_file(modules=None, tower=None, **keys):
    """`modules` maps a module's number to the keys that it gains."""
    document = copy.deepcopy(PLAIN | keys)
    document["tower"] |= tower or {}
    for number, changes in (modules or {}).items():
        document["tower"]["modules"][number - 1] |= changes
    return document


def tower_problem(**keys):
    return compile_problem(tower_file(**keys))


def assessed(problem, design=None):
    design = design or problem.start_design()
    return assess(problem, design, reference.solve(problem, design))


def random_design(problem, seed):
    """Near enough to the start that no module turns over."""
    random, variables = np.random.default_rng(seed), problem.structure.variables
    step = random.uniform(variables.lower, variables.upper) - variables.start
    sections = random.integers(
        len(problem.sizing.catalog.area), size=len(problem.structure.group_names)
    )
    return Design(variables.start + 0.4 * step, sections)
