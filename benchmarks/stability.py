"""Optimize random towers, and have an outside program judge the stability of each winner."""

import json
import shlex
import subprocess
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import towerray

from .random_towers import random_tower

STEPS = 400


def judged(check: towerray.Check, problem: Any, command: str) -> dict[str, Any]:
    """Run `COMMAND MODEL.json --json`. It prints its figures by hypothesis and kind of model."""
    with tempfile.TemporaryDirectory() as folder:
        model = towerray.export(
            problem, check.design, format="model", out=Path(folder, "model.json")
        )
        done = subprocess.run(
            [*shlex.split(command), str(model), "--json"], capture_output=True, text=True
        )
    cases = json.loads(done.stdout).values()
    found = {"status": done.returncode}
    for kind in next(iter(cases)):
        found[kind] = {
            "reached": min(case[kind]["reached"] for case in cases),
            "factor": min(
                (case[kind].get("system") or {"factor": 1e4})["factor"] for case in cases
            ),
            "utilisation": max(max(case[kind].get("second_order", [0])) for case in cases),
        }
    return found


def main() -> None:
    parser = ArgumentParser("python -m benchmarks.stability", description=__doc__)
    parser.add_argument("--judge", required=True, metavar="COMMAND")
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 200), metavar=("FIRST", "END"))
    options = parser.parse_args()
    with towerray.open_pool(0) as pool, tempfile.TemporaryDirectory() as out:
        for seed in range(*options.seeds):
            problem = random_tower(seed)
            run = towerray.optimize(
                problem, out=out, overwrite=True, chains=1, steps=STEPS, pool=pool
            )
            row = {"seed": seed, "rules": problem["rules"], "verdict": run.chains[0].verdict}
            if run.best:
                row |= {"weight": run.weight, **judged(run.best, problem, options.judge)}
            else:
                row["reason"] = run.chains[0].reason or run.chains[0].error
            print(json.dumps(row), flush=True)


if __name__ == "__main__":
    main()
