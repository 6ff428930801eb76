"""A tower with ten times the members, groups and variables of tower220."""

from statistics import median
from typing import Any

import numpy as np
import yaml

from benchmarks.analysis import ROUNDS, seconds_each, varied_designs
from benchmarks.plan import LARGE_TOWER, TOWER
from towerray.problem import compile_problem, example_text, load_problem
from towerray.search.evaluation.evaluator import Evaluator

CUTS = 10


def large_tower(cuts: int = CUTS) -> dict[str, Any]:
    """Each module is cut into several of its type, and their arms share the load of the one."""
    document = yaml.safe_load(example_text(TOWER))
    *body, peak = document["tower"]["modules"]
    modules, below = [], document["tower"]["base"]["width"]
    for module in body:
        widths = np.linspace(below, module["width"], cuts + 1)[1:].tolist()
        modules += [{**module, "height": module["height"] / cuts, "width": w} for w in widths]
        below = module["width"]
    mast = {"type": "super-x", "height": peak["height"] / cuts, "sections": peak["sections"] * 3}
    modules += [mast] * (cuts - 1) + [{**peak, "height": mast["height"]}]
    return {
        **document,
        "name": LARGE_TOWER,
        "tower": {**document["tower"], "modules": modules},
        "hypotheses": {
            name: _shared(loads, cuts) for name, loads in document["hypotheses"].items()
        },
    }


def _shared(loads: dict[str, list[float]], cuts: int) -> dict[str, list[float]]:
    shared = {"peak": loads["peak"]}
    for node, force in loads.items():
        if node != "peak":
            module, side = node.removeprefix("m").split(".")
            for cut in range(cuts):
                shared[f"m{int(module) * cuts - cut}.{side}"] = [part / cuts for part in force]
    return shared


def analysis_growth() -> dict[str, Any]:
    """The time of one full analysis of both towers: medians over alternating rounds."""
    problems = load_problem(TOWER), compile_problem(large_tower())
    timed = [(Evaluator(problem).evaluate, varied_designs(problem, 60)) for problem in problems]
    if any(evaluate(design) is None for evaluate, designs in timed for design in designs):
        raise RuntimeError("an analysis stopped at a mechanism, so its time would mean nothing")
    rounds = [[seconds_each(*pair) for pair in timed] for _ in range(ROUNDS)]
    return {
        "members": [len(problem.structure.ends) for problem in problems],
        "seconds": [median(times) for times in zip(*rounds, strict=True)],
    }
