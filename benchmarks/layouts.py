"""Measure free layouts over five seeds, and from three stacks of one outline."""

import json
import time
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import yaml

import towerray
from towerray.problem import example_text
from towerray.verdict.costs.pieces import piece_count

from .stability import judged

EXAMPLES = ("tower220", "tower220-practical", "tower132-suspension")
RESULTS = Path(__file__).parent.parent / "runs" / "layouts"
# Other bodies for tower132-suspension, up to its lowest arm.
STACKS: dict[str, list[dict[str, Any]]] = {
    "careless": [{"type": "x", "height": 5}] * 4,
    "k-panels": [{"type": "k", "height": 4, "parts": 2}] * 2 + [{"type": "k", "height": 6}] * 2,
    "zigzag": [{"type": "zigzag", "height": 20, "panels": 22}],
}


def restacked(stack: str) -> dict[str, Any]:
    """tower132-suspension with another body, the same outline and no start sections."""
    document: dict[str, Any] = yaml.safe_load(example_text("tower132-suspension"))
    tower, (*body, top) = document["tower"], STACKS[stack]
    tower["modules"][:9] = [*body, top | {"width": tower["modules"][8]["width"]}]
    tower["bends"] = [len(body) + 1, len(body) + 6]
    tower["groups"] = {"*.leg": {"grade": "S355"}}
    return document


def measure(name: str, seed: int, workers: int, judge: str | None) -> dict[str, Any]:
    """The time is that of the whole call, with Ray's start and the report."""
    problem = restacked(name) if name in STACKS else name
    layout = "free" if name in (*STACKS, *EXAMPLES) else None
    out, began = RESULTS / f"{Path(name).stem}-{seed}", time.monotonic()
    run = towerray.optimize(
        problem, layout=layout, seed=seed, out=out, overwrite=True, workers=workers
    )
    row = {"problem": name, "seed": seed, "seconds": round(time.monotonic() - began, 1)}
    if best := run.best:
        row["weight"], row["buckling_factor"] = best.weight, best.stability.buckling_factor
        row["pieces"] = piece_count(best.basic_tower.problem, best.basic_tower.design.values)
        row |= judged(best, problem, judge) if judge else {}
    return row


def main() -> None:
    parser = ArgumentParser("python -m benchmarks.layouts", description=__doc__)
    parser.add_argument(
        "problems", nargs="*", help="examples, stacks, or files with optional groups"
    )
    parser.add_argument("--seeds", nargs="+", type=int, default=list(range(5)))
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--judge", metavar="COMMAND", help="as in benchmarks.stability")
    options = parser.parse_args()
    for name in options.problems or (*EXAMPLES, *STACKS):
        for seed in options.seeds:
            print(json.dumps(measure(name, seed, options.workers, options.judge)), flush=True)


if __name__ == "__main__":
    main()
