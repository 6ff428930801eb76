"""How a run grows with the tower, measured through the command. Run it on two idle cores."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from .large_tower import large_tower

STEPS = 2000
CUTS_OF_THE_WIDE_TOWER, BENDS = 6, [18, 30, 54]
SECONDS = 90


def optimized(document: dict[str, Any], arguments: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tower.json").write_text(json.dumps(document))
        command = [Path(sys.executable).with_name("towerray"), "optimize", "tower.json", "--json"]
        done = subprocess.run(
            [*command, *arguments.split()], cwd=folder, capture_output=True, check=True
        )
    run: dict[str, Any] = json.loads(done.stdout)
    return run


def main() -> None:
    small, large = (
        optimized(large_tower(cuts), f"--workers 0 --chains 1 --steps {STEPS}")["seconds"] / STEPS
        for cuts in (1, 10)
    )
    print(
        f"a step: {1e3 * small:.2f} ms, and {1e3 * large:.1f} ms at ten times the size", flush=True
    )
    free = large_tower(CUTS_OF_THE_WIDE_TOWER)
    for name, tower in (("every width free", {}), ("three bends", {"bends": BENDS})):
        run = optimized(free | {"tower": free["tower"] | tower}, f"--time-limit {SECONDS}")
        print(f"{name}: {run['weight']:,.0f} kg in {run['seconds']:.0f} s", flush=True)


if __name__ == "__main__":
    main()
