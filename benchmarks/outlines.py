"""Optimizes 16 towers from their line's data alone: `python -m benchmarks.outlines`."""

import argparse
import json
import time
from pathlib import Path
from typing import Any

import towerray

CLIMATES: dict[str, dict[str, Any]] = {
    "iec60826": {"wind_speed": "27 m/s", "ice": "10 mm"},
    "itc-lat07": {"zone": "B"},
    "nesc": {"wind_speed": "40 m/s", "district": "medium", "ice": 0},
}
# kV -> conductor, its bundle, earth wire, span in metres
CLASSES = {
    66: ("ACSR Wolf", 1, "AC 50", 240),
    132: ("ACSR Panther", 1, "GSW 7/3.15", 320),
    220: ("ACSR Zebra", 1, "GSW 7/3.66", 350),
    400: ("ACSR Moose", 2, "GSW 7/3.66", 400),
}
DEVIATION = 30
# The others have the default: vertical for two circuits, and for one delta, or at 400 kV horizontal
ARRANGEMENTS = {"66kv-1c-angle": "vertical", "220kv-1c-suspension": "horizontal"}


def line_problem(kv: int, circuits: int, is_angle: bool, code: str) -> dict[str, Any]:
    conductor, bundle, earth_wire, span = CLASSES[kv]
    name = f"{kv}kv-{circuits}c-{'angle' if is_angle else 'suspension'}"
    line = {
        "code": code,
        "voltage_kv": kv,
        "circuits": circuits,
        "support": "anchor" if is_angle else "suspension",
        "deviation": DEVIATION * is_angle,
        "conductor": {"name": conductor, "bundle": bundle},
        "earth_wire": earth_wire,
        "spans": [span, span],
    }
    return {
        "name": name,
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"grade": "A572-50" if code == "nesc" else "S355"},
        "rules": "asce10" if code == "nesc" else "en1993",
        "catalog": "angles-aisc" if code == "nesc" else "angles-european",
        "line": line | CLIMATES[code],
        "outline": {"arrangement": ARRANGEMENTS.get(name)},
    }


def line_problems() -> dict[str, dict[str, Any]]:
    """Each voltage with one and two circuits, suspension and angle. The codes take turns."""
    kinds = [(kv, n, is_angle) for kv in CLASSES for n in (1, 2) for is_angle in (False, True)]
    problems = (line_problem(*kind, list(CLIMATES)[i % 3]) for i, kind in enumerate(kinds))
    return {problem["name"]: problem for problem in problems}


def measure(problem: dict[str, Any], folder: Path, **options: Any) -> dict[str, Any]:
    """Optimize one tower into `folder`, and draw it there."""
    started = time.perf_counter()
    run = towerray.optimize(problem, out=folder, overwrite=True, **options)
    seconds = round(time.perf_counter() - started, 1)
    row = {"name": problem["name"], "code": problem["line"]["code"], "seconds": seconds}
    if not (best := run.best):
        return row | {"feasible": False}
    picture = folder / "tower.svg"
    towerray.export(problem, folder / "best.json", format="svg", out=picture, overwrite=True)
    points = best.basic_tower.problem.structure.coordinates(best.basic_tower.design.values)
    return row | {
        "feasible": True,
        "weight": round(best.weight),
        "height": round(float(points[:, 2].max()), 2),
        "base_width": round(
            2 * float(points[best.basic_tower.problem.structure.fixed[:, 2], 0].max()), 2
        ),
    }


def main() -> None:
    problems = line_problems()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(problems), metavar="NAME")
    parser.add_argument("--out", type=Path, default=Path("runs/outlines"))
    for option in ("--workers", "--chains", "--steps"):
        parser.add_argument(option, type=int)
    options = vars(parser.parse_args())
    names, out = options.pop("only") or problems, options.pop("out")
    for name in names:
        print(json.dumps(measure(problems[name], out / name, **options)), flush=True)


if __name__ == "__main__":
    main()
