"""Measure the default search on generated problems, one chain at a time and without Ray."""

from argparse import ArgumentParser
from itertools import product

import numpy as np
from scipy.optimize import minimize

from towerray.model import Problem
from towerray.problem import compile_problem
from towerray.search.chain import Searcher
from towerray.search.methods import default_steps, start_chain
from towerray.search.state import StepSlice
from towerray.verdict.check import analysed

from .generated import RULINGS, STARTS, Document, fan, truss, with_start

SIZES = ((5, 8), (20, 4000), (60, 30), (300, 35))  # groups and sections
MOST_GROUPS_FOR_SLSQP = 61


def one_chain(document: Document, seed: int = 0, steps: int | None = None) -> float:
    """Return the confirmed weight of a chain in kg, or infinity. The budget is the default."""
    problem = compile_problem(document)
    total = steps or default_steps(problem, "anneal")
    piece = StepSlice(total, total, until_converged=steps is None)
    state, _ = Searcher(problem).advance(start_chain("anneal", {}, seed, 0, None), piece)
    check = state.best and analysed(problem, state.best.design())
    return check.weight if check and check.feasible else np.inf


def continuous_optimum(document: Document) -> float:
    """Return the least weight in kg of a generated truss of fixed shape, were any area on offer.

    It uses SciPy's SLSQP on a dense stiffness matrix, and nothing of the search. The optimum is
    local, so it is no strict bound.
    """
    problem = compile_problem(document)
    rules, group = document["rules"], problem.structure.member_group
    lengths, free = (
        problem.structure.lengths(problem.structure.variables.start),
        ~problem.structure.fixed.ravel(),
    )
    strains, modulus = _elongations(problem)[:, free] / lengths[:, None], document["material"]["E"]
    loads = problem.loading.loads.reshape(len(problem.loading.loads), -1)[:, free].T / 1e3
    sway = document.get("displacement_limits", [{"max": np.inf}])[0]["max"]

    def margins(log_areas: np.ndarray) -> np.ndarray:
        areas = np.exp(log_areas)[group]
        moves = np.linalg.solve(strains.T * (modulus * areas * lengths) @ strains, loads)
        stress = modulus * strains @ moves
        used = [abs(stress) / rules["tension"], abs(moves) / sway]
        if "euler" in rules:
            used.append(-stress / (rules["euler"] * modulus * areas / lengths**2)[:, None])
        return 1 - np.concatenate([part.ravel() for part in used])

    per_area, bounds = (
        7850 * np.bincount(group, lengths),
        np.log(problem.sizing.catalog.area[[0, -1]]),
    )
    scale = per_area.sum() * problem.sizing.catalog.area[-1] / 50
    found = minimize(
        lambda log_areas: per_area @ np.exp(log_areas) / scale,
        np.full(len(per_area), bounds[1] - 0.5),
        method="SLSQP",
        bounds=[bounds] * len(per_area),
        constraints={"type": "ineq", "fun": margins},
        options={"maxiter": 200, "ftol": 1e-7},
    )
    return float(found.fun * scale) if margins(found.x).min() > -1e-4 else np.nan


def _elongations(problem: Problem) -> np.ndarray:
    """Return (members, 3·nodes): how far each member lengthens for each displacement."""
    spans = np.diff(
        problem.structure.coordinates(problem.structure.variables.start)[problem.structure.ends],
        axis=1,
    )[:, 0]
    matrix = np.zeros((len(spans), len(problem.structure.origin), 3))
    for end, sign in enumerate((-1, 1)):
        matrix[np.arange(len(spans)), problem.structure.ends[:, end]] = sign * spans
    return matrix.reshape(len(spans), -1) / np.linalg.norm(spans, axis=1, keepdims=True)


def measure_fans(seeds: range) -> None:
    excesses = np.array([one_chain(document) / best - 1 for document, best in map(fan, seeds)])
    print(f"{(excesses < 1e-9).sum()} of {len(seeds)} optimal; the worst {excesses.max():+.2%}")


def measure_trusses(first_seed: int) -> None:
    print("| Ruled by | Groups | Sections | Weight, kg | Spread of starts | Over continuous |")
    print("|---|---|---|---|---|---|")
    for seed, (ruling, (groups, sections)) in enumerate(product(RULINGS, SIZES), first_seed):
        seed += RULINGS.index(ruling)  # so that each size is both plane and in space
        document = truss(seed, groups, sections, ruling)
        weights = [one_chain(with_start(document, start)) for start in STARTS]
        is_small = groups <= MOST_GROUPS_FOR_SLSQP
        over = f"{weights[0] / continuous_optimum(document) - 1:+.2%}" if is_small else ""
        figures = f"{weights[0]:,.1f} | {max(weights) / min(weights) - 1:.2%} | {over}"
        print(
            f"| {ruling} | {len(document['truss']['groups'])} | {sections} | {figures} |",
            flush=True,
        )


def main() -> None:
    parser = ArgumentParser("python -m benchmarks.robustness", description=__doc__)
    parser.add_argument("--only", choices=("fans", "trusses"))
    parser.add_argument("--first-seed", type=int, default=1000)
    options = parser.parse_args()
    if options.only != "trusses":
        measure_fans(range(options.first_seed, options.first_seed + 200))
    if options.only != "fans":
        measure_trusses(options.first_seed)


if __name__ == "__main__":
    main()
