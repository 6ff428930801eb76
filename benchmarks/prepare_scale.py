"""CPU seconds of `towerray prepare` on one-layer towers of growing size.

Run as `python -m benchmarks.prepare_scale`. Each time is the least of two, from reading the file to
writing the new one, without the imports.
"""

import tempfile
import time
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import numpy as np

import towerray
from towerray.files.writer import document_yaml
from towerray.problem import compile_problem

REPEATS = (3, 6, 12, 25, 50)  # of the stack below
STACK: list[dict[str, Any]] = [
    {"type": "k", "height": 5},
    {"type": "braced-x", "height": 5},
    {"type": "super-x", "height": 3},
    {"type": "x", "height": 3},
    {"type": "long-arm", "height": 2, "arm": 6},
    {"type": "super-lambda", "height": 3},
]
HEADER = {
    "units": {"length": "m", "force": "kN", "mass": "kg"},
    "material": {"grade": "S275"},
    "self_weight": True,
    "stability": False,
    "rules": "martinez2014",
    "catalog": "angles-european",
    "hypotheses": {"wind": {"peak": [10, 0, -5]}},
}


def drawn_tower(repeats: int) -> dict[str, Any]:
    """A tower with a bend above each stack, off the origin and rounded to a millimetre."""
    modules = list(map(dict, islice(cycle(STACK), repeats * len(STACK))))
    bends = list(range(len(STACK), len(modules) + 1, len(STACK)))
    for level, width in zip(bends, cycle((3, 4)), strict=False):
        modules[level - 1]["width"] = width
    tower = {
        "base": {"width": 4},
        "bends": bends,
        "modules": [*modules, {"type": "peak", "height": 3}],
    }
    problem = compile_problem(HEADER | {"tower": tower})
    names = np.array(problem.structure.node_names)
    points = (
        problem.structure.coordinates(problem.structure.variables.start) + [12.345, 6.789, 0]
    ).round(3)
    truss = {
        "nodes": dict(zip(problem.structure.node_names, points.tolist(), strict=True)),
        "supports": dict.fromkeys(names[problem.structure.fixed.all(axis=1)].tolist(), "xyz"),
        "groups": {"0": {"role": "bracing", "members": names[problem.structure.ends].tolist()}},
    }
    return HEADER | {"truss": truss}


def main() -> None:
    print("| Members | Groups | Widths | CPU seconds | For each 1,000 members |")
    print("|---" * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for repeats in REPEATS:
            source, times = Path(folder, "drawn.yaml"), []
            source.write_text(document_yaml(drawn_tower(repeats)))
            for _ in range(2):
                began = time.process_time()
                counts = towerray.prepare(source, overwrite=True).counts
                times.append(time.process_time() - began)
            sizes = " | ".join(f"{counts[key]:,}" for key in ("members", "groups", "variables"))
            print(f"| {sizes} | {min(times):.1f} | {1000 * min(times) / counts['members']:.2f} |")


if __name__ == "__main__":
    main()
