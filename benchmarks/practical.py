"""Measure the practical examples over five seeds, and what each rule costs."""

import json
import time
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import towerray
from towerray.problem import example_text
from towerray.verdict.check import Check

from .stability import judged

EXAMPLES = ("tower220-practical", "tower132-suspension", "tower138-us")
SEEDS = range(5)
COST_STEPS = 4000
CHECK_STEPS = 1500
# Each switches off one check of a practical example.
WITHOUT = {
    "stability": {"stability": False},
    "climber": {"rules": {"climber": False}},
    "least angle": {"rules": {"least_angle": 0}},
    "notional forces on bracing": {"rules": {"notional_on_bracing": False}},
    "torsional-flexural buckling": {"rules": {"torsional_buckling": False}},
    "order of the legs": {"rules": {"leg_order": False}},
    "bolts": {
        "rules": {
            "min_splice_bolts": 2,
            "root_clearance": 0,
            "bolts_fit_length": False,
            "long_joints": False,
        }
    },
}
UPLIFT_SHARE = 0.8  # of the uplift of the optimum without rules
RESULTS = Path(__file__).parent.parent / "runs" / "practical"


def rules_one_at_a_time(free: Check) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each as `tower220-practical` sets it, and a limit on the feet."""
    practical = yaml.safe_load(example_text("tower220-practical"))
    for key in ("plan", "bends", "never_widen", "height_bounds", "clearance"):
        yield key, {"tower": {key: practical["tower"][key]}}
    for key in ("max_profiles", "min_thickness"):
        yield key, {"fabrication": {key: practical["fabrication"][key]}}
    yield "mirror", {"mirror": practical["mirror"]}
    wind = practical["body_wind"]
    del wind["hypotheses"]["oblique"]  # tower220 has no such hypothesis
    yield "body_wind", {"body_wind": wind}
    problem = free.basic_tower.problem
    upward = problem.loading.safety_factors[:, None] * free.basic_tower.response.reactions[:, :, 2]
    uplift = round(-UPLIFT_SHARE * upward.min() / problem.units.newtons)
    yield f"uplift {uplift} {problem.units.force}", {"foundations": {"uplift": uplift}}


def greatest_kink(design: Check, bends: list[int]) -> float:
    """How far any corner lies from the straight leg between its two bends, in metres."""
    problem = design.basic_tower.problem
    coordinates = problem.structure.coordinates(design.basic_tower.design.values)
    points = dict(zip(problem.structure.node_names, coordinates, strict=True))
    kink = 0.0
    for corner in range(4):
        leg = [
            points[name] for name in points if name.startswith("L") and name[-2:] == f".{corner}"
        ]
        leg += [points["peak"]] if "peak" in points else []
        stations = sorted({0, *bends, len(leg) - 1})
        for low, high in zip(stations, stations[1:], strict=False):
            along = (leg[high] - leg[low]) / np.linalg.norm(leg[high] - leg[low])
            offsets = np.cross(np.array(leg[low:high]) - leg[low], along)
            kink = max(kink, float(np.linalg.norm(offsets, axis=1).max()))
    return kink


def measure_example(name: str, seeds: list[int], judge: str | None, pool: Any) -> None:
    bends = yaml.safe_load(example_text(name))["tower"]["bends"]
    for seed in seeds:
        began = time.monotonic()
        out = RESULTS / f"{name}-{seed}"
        run = towerray.optimize(name, seed=seed, out=out, overwrite=True, pool=pool)
        row = {"example": name, "seed": seed, "seconds": round(time.monotonic() - began, 1)}
        row |= {"start": run.start.weight, "weight": run.weight}
        if run.best:
            row["profiles"] = len(set(run.best.design["sections"].values()))
            row["kink_m"] = greatest_kink(run.best, bends)
            row |= judged(run.best, name, judge) if judge else {}
        print(json.dumps(row), flush=True)


def measure_costs(pool: Any) -> None:
    def lightest(changes: dict[str, Any]) -> Check | None:
        document = yaml.safe_load(example_text("tower220"))
        document |= changes | {"tower": document["tower"] | changes.get("tower", {})}
        options = {"out": RESULTS / "cost", "overwrite": True, "pool": pool}
        return towerray.optimize(document, steps=COST_STEPS, **options).best

    free = lightest({})
    assert free is not None
    print(f"| none | {free.weight:,.0f} | |", flush=True)
    for name, changes in rules_one_at_a_time(free):
        best = lightest(changes)
        figures = best and f"{best.weight:,.0f} | {100 * (best.weight / free.weight - 1):+.1f} %"
        print(f"| {name} | {figures or 'infeasible |'} |", flush=True)


def measure_checks(pool: Any) -> None:
    def weight(name: str, changes: dict[str, Any]) -> float:
        document = yaml.safe_load(example_text(name))
        document |= changes | {"rules": document["rules"] | changes.get("rules", {})}
        options = {"out": RESULTS / "cost", "overwrite": True, "pool": pool}
        return towerray.optimize(document, steps=CHECK_STEPS, chains=1, **options).weight or np.inf

    with_all = {name: weight(name, {}) for name in EXAMPLES[:2]}
    print(with_all, flush=True)
    for check, changes in WITHOUT.items():
        costs = (f"{full / weight(name, changes) - 1:+.1%}" for name, full in with_all.items())
        print(f"| {check} | {' | '.join(costs)} |", flush=True)


def main() -> None:
    parser = ArgumentParser("python -m benchmarks.practical", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=(*EXAMPLES, "costs", "checks"))
    parser.add_argument("--seeds", nargs="+", type=int, default=list(SEEDS))
    parser.add_argument("--judge", metavar="COMMAND", help="as in benchmarks.stability")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    with towerray.open_pool(options.workers) as pool:
        for part in options.only or (*EXAMPLES, "costs", "checks"):
            if part == "costs":
                measure_costs(pool)
            elif part == "checks":
                measure_checks(pool)
            else:
                measure_example(part, options.seeds, options.judge, pool)


if __name__ == "__main__":
    main()
