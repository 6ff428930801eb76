"""One chain's step with its analyses in its own process, and on two load-case actors.

Run as `python -m benchmarks.cluster_analysis`, on two idle cores.
"""

import math
import time
from importlib import import_module
from statistics import median
from typing import Any

import yaml

import towerray
from benchmarks.large_tower import large_tower
from towerray.model import Problem
from towerray.problem import compile_problem, example_text
from towerray.runs.workers.shared import SharedProblem, problem_of
from towerray.runs.workers.solver import ActorSolver
from towerray.search.chain import Searcher
from towerray.search.methods import start_chain
from towerray.search.state import StepSlice

ROUNDS = 3
TOTAL_STEPS = 20_000
# Past the relaxation, in which most steps only wait, and far from a polish
HALFWAY = {"step": TOTAL_STEPS // 2, "progress": 0.5}


def from_all_sides(document: dict[str, Any], directions: int) -> Problem:
    """Each hypothesis once for each direction, with its horizontal loads turned that way."""
    hypotheses = {}
    for turn in range(directions):
        cos, sin = math.cos(math.tau * turn / directions), math.sin(math.tau * turn / directions)
        for name, loads in document["hypotheses"].items():
            hypotheses[f"{name}-{turn}"] = {
                node: [x * cos - y * sin, x * sin + y * cos, z] for node, (x, y, z) in loads.items()
            }
    return compile_problem(document | {"hypotheses": hypotheses, "safety_factors": {}})


def compare(shared: SharedProblem, steps: int) -> str:
    """Both take the very same steps, in alternating rounds; the medians are reported."""
    problem = problem_of(shared)
    hypotheses = len(problem.loading.load_case_names)
    solver = ActorSolver(shared, hypotheses, team=2)
    searchers = Searcher(problem), Searcher(problem, solver)
    start = start_chain("anneal", {}, 0, 0, None).model_copy(update=HALFWAY)
    piece = StepSlice(steps, TOTAL_STEPS)
    for searcher in searchers:
        begun, _ = searcher.advance(start, StepSlice(1, TOTAL_STEPS))
    seconds: tuple[list[float], list[float]] = [], []
    for _ in range(ROUNDS):
        states = []
        for searcher, times in zip(searchers, seconds, strict=True):
            began = time.perf_counter()
            states.append(searcher.advance(begun, piece)[0])
            times.append((time.perf_counter() - began) / steps)
        if states[0] != states[1]:
            raise RuntimeError("the two placements took different steps")
        if states[0].memory["values"] == begun.memory["values"]:
            raise RuntimeError("the chain did not move, so no analysis was timed")
    local, actors = map(median, seconds)
    cells = (
        f"{len(problem.structure.ends):,}",
        hypotheses,
        f"{1e3 * local:.1f}",
        f"{1e3 * actors:.1f}",
    )
    return "| {} | {} | {} | {} | {:.2f} |".format(*cells, local / actors)


def main() -> None:
    print("| Members | Load cases | `local`, ms a step | `actors`, ms a step | Speed-up |")
    towers = (
        (yaml.safe_load(example_text("tower220")), 48, (1, 8, 40)),
        (large_tower(), 24, (1, 8, 16, 40)),
    )
    # An actor finds a function by its module's name, which must not be `__main__`.
    compare_there = import_module("benchmarks.cluster_analysis").compare
    with towerray.open_pool(2) as pool:
        assert pool.actors
        actor = pool.actors.chain_actor(cpus=1)
        for document, steps, counts in towers:
            for directions in counts:
                shared = SharedProblem.of(from_all_sides(document, directions))
                print(actor.call("run", compare_there, shared, steps).result(), flush=True)


if __name__ == "__main__":
    main()
