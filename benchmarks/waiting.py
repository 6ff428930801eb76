"""How long whole commands take, and how much of that is not search.

Run as `python -m benchmarks.waiting [ROUNDS]`, on two idle cores. It uses a cache of its own.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

FIRST_RUN = "tower220 --workers 0 --chains 1 --steps 10"
WARM_RUNS = ("truss10-size --workers 0", "truss10-size", "tower220 --time-limit 8")


def timed(arguments: str, seed: int, folder: str) -> tuple[float, float, float]:
    """The seconds of the whole command, those outside its search, and the weight."""
    towerray = Path(sys.executable).with_name("towerray")
    command = [towerray, "optimize", *arguments.split(), "--seed", str(seed), "--json"]
    # As after an installation, Python's own compiled files are kept.
    environment = os.environ | {"TOWERRAY_CACHE": folder, "PYTHONDONTWRITEBYTECODE": ""}
    began = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    seconds = time.perf_counter() - began
    run = json.loads(done.stdout)
    return seconds, seconds - run["seconds"], run["weight"]


def main(rounds: int) -> None:
    print("| `optimize` | Cache | Whole command, s | Outside the search, s | Weight |")
    print("|---|---|---|---|---|")
    cases = [(FIRST_RUN, "empty", 1), *((arguments, "warm", rounds) for arguments in WARM_RUNS)]
    with tempfile.TemporaryDirectory() as folder:
        for arguments, cache, count in cases:
            runs = [timed(arguments, seed, folder) for seed in range(count)]
            whole, outside, weight = map(median, zip(*runs, strict=True))
            row = f"| `{arguments}` | {cache} | {whole:.1f} | {outside:.1f} | {weight:,.1f} |"
            print(row, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5)
