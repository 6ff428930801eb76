"""One full analysis with all its checks, against OpenSeesPy building and solving the same.

Run as `python -m benchmarks.analysis`. OpenSeesPy needs Debian's libblas3 and liblapack3.
"""

import json
import time
from collections.abc import Callable, Sequence
from importlib import import_module
from statistics import median
from typing import Any

import numpy as np

from towerray.mechanics.fast.engine import unbundled
from towerray.model import Design, Floats, Problem
from towerray.model.units import GRAVITY
from towerray.problem import load_problem
from towerray.search.evaluation.evaluator import Evaluator

ROUNDS = 15
DESIGNS = 200
FORCE_TOLERANCE = 1e-8  # of the largest force
OPENSEES_SYSTEMS = ("ProfileSPD", "BandSPD", "SparseSYM", "UmfPack")


def varied_designs(problem: Problem, count: int = DESIGNS) -> list[Design]:
    """Every variable and section changes from one to the next, so that nothing can be reused."""
    random, start = np.random.default_rng(0), problem.start_design()
    lower, upper = problem.structure.variables.lower, problem.structure.variables.upper
    return [
        Design(
            start.values + 0.05 * (random.uniform(lower, upper) - start.values),
            (start.sections + turn % 3 - 1).clip(0, len(problem.sizing.catalog.area) - 1),
        )
        for turn in range(count)
    ]


def seconds_each(function: Callable[[Design], object], designs: Sequence[Design]) -> float:
    began = time.perf_counter()
    for design in designs:
        function(design)
    return (time.perf_counter() - began) / len(designs)


def opensees_forces(problem: Problem, design: Design, system: str) -> Floats:
    """Build the model, factorise it once, and solve each hypothesis on that factor."""
    ops = import_module("openseespy.opensees")

    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    for node, point in enumerate(problem.structure.coordinates(design.values).tolist()):
        ops.node(node, *point)
    for node in np.flatnonzero(problem.structure.fixed.any(axis=1)).tolist():
        ops.fix(node, *problem.structure.fixed[node].astype(int).tolist())
    ops.uniaxialMaterial("Elastic", 1, problem.sizing.material.modulus)
    areas = problem.sizing.catalog.area[design.sections][problem.structure.member_group].tolist()
    for member, ends in enumerate(problem.structure.ends.tolist()):
        ops.element("Truss", member, *ends, areas[member], 1)
    ops.timeSeries("Constant", 1)
    if problem.loading.self_weight:
        weights = np.zeros(problem.structure.fixed.shape)
        halves = GRAVITY * problem.member_masses(design)[:, None] / 2
        np.subtract.at(weights[:, problem.structure.dimensions - 1], problem.structure.ends, halves)
        _add_pattern(ops, 1, weights)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system(system)
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    forces = []
    for loads in problem.loading.loads:
        _add_pattern(ops, 2, loads)
        if ops.analyze(1):
            raise RuntimeError(f"OpenSees could not solve {problem.name} with {system}")
        forces.append([ops.basicForce(member)[0] for member in range(len(areas))])
        ops.remove("loadPattern", 2)
    return np.array(forces)


def _add_pattern(ops: Any, tag: int, loads: Floats) -> None:
    ops.pattern("Plain", tag, 1)
    for node in np.flatnonzero(loads.any(axis=1)).tolist():
        ops.load(node, *loads[node].tolist())


def against_opensees(rounds: int = ROUNDS) -> dict[str, Any]:
    """Medians over alternating rounds. OpenSees is given the fastest of its solvers."""
    problem = load_problem("tower220")
    evaluator, designs = Evaluator(problem), varied_designs(problem)
    outcome = evaluator.evaluate(designs[0])
    assert outcome is not None
    forces = unbundled(outcome.response, len(problem.loading.loads))[
        :, : len(problem.structure.ends)
    ]

    def opensees(system: str) -> float:
        return seconds_each(lambda design: opensees_forces(problem, design, system), designs[:3])

    system = min(OPENSEES_SYSTEMS, key=lambda name: min(opensees(name) for _ in range(3)))
    their_forces = opensees_forces(problem, designs[0], system)
    difference = float(abs(forces - their_forces).max() / abs(their_forces).max())
    if not difference <= FORCE_TOLERANCE:
        raise RuntimeError(f"the forces differ from OpenSees's by {difference:.1e} of the largest")
    pairs = [(seconds_each(evaluator.evaluate, designs), opensees(system)) for _ in range(rounds)]
    ours, theirs = map(median, zip(*pairs, strict=True))
    return {
        "towerray_seconds": ours,
        "opensees_seconds": theirs,
        "opensees_system": system,
        "speedup": theirs / ours,
        "force_difference": difference,
    }


if __name__ == "__main__":
    print(json.dumps(against_opensees(), indent=2))
