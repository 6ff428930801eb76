"""Kill or freeze a part of a run at random, and see that it still ends in the undisturbed design.

Run as `python -m benchmarks.chaos [--runs 50] [--at-once 2]`, on Linux. The status is 1 unless
every run ends so, and leaves neither a process nor a temporary folder.
"""

import argparse
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import psutil

from towerray.cluster.pool import Pool, Worker
from towerray.cluster.private import is_alive
from towerray.common.processes import python_command, python_path

TOWER = {
    "format": 1,
    "name": "chaos",
    "units": {"length": "m", "force": "kN", "mass": "kg"},
    "material": {"grade": "S275"},
    "rules": {"code": "en1993"},
    "stability": True,
    "catalog": "angles-european",
    "tower": {
        "base": {"width": 2.0},
        "modules": [*[{"type": "x", "height": 2.0}] * 3, {"type": "peak", "height": 1.5}],
    },
    "hypotheses": {"wind": {"peak": [20, 0, -30]}, "broken": {"peak": [5, 25, -20]}},
}
SEARCH = "optimize tower.json --chains 3 --steps 600"
FAULTS = list(product(("kill", "freeze"), ("worker", "node", "head", "coordinator")))
LATEST_FAULT_SECONDS = 1.0  # after the first slice has gone to an actor
COORDINATOR_FREEZE_SECONDS = 12  # longer than a slice's deadline; the others never thaw
PATIENCE_SECONDS = 180


class Trial(NamedTuple):
    fault: str
    seconds: float
    resumed: bool
    lost_slices: int
    complaints: list[str]


def command_line() -> None:
    """The command, but the caller waits for the first actor: it would finish so small a search."""
    place_caller, has_begun = Pool._place_caller, False

    def once_ray_has_begun(pool: Pool, caller: Worker, wanted: int) -> None:
        nonlocal has_begun
        has_begun = has_begun or not pool.actors or any(w.prepared for w in pool.workers)
        if has_begun:
            place_caller(pool, caller, wanted)

    from towerray.cli.main import main

    with patch.object(Pool, "_place_caller", once_ray_has_begun):
        main()


def start(arguments: str, folder: Path, temporary: str) -> psutil.Popen:
    (folder / "tower.json").write_text(json.dumps(TOWER))
    with (folder / "log").open("a") as log:
        return psutil.Popen(
            [*python_command("benchmarks.chaos", "command_line()"), *arguments.split()],
            cwd=folder,
            env=os.environ | python_path() | {"TMPDIR": temporary},
            stdout=subprocess.DEVNULL,
            stderr=log,
        )


def outcome(folder: Path) -> tuple[bytes, list[Any]]:
    """The design, and the last state of every chain."""
    chains = sorted(folder.glob("run/chains/*.json"))
    states = [json.loads(path.read_text())["state"] for path in chains]
    return (folder / "run" / "best.json").read_bytes(), states


def wait_for(condition: Callable[[], Any], seconds: float = PATIENCE_SECONDS) -> Any:
    deadline = time.monotonic() + seconds
    while not (found := condition()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return found


def named(run: psutil.Process, name: str) -> list[psutil.Process]:
    found = []
    for process in run.children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if Path("".join(process.cmdline()[:1])).name.startswith(name):
                found.append(process)
    return found


def working_in(temporary: str) -> list[psutil.Process]:
    """Ray's processes work in its folder, so they are found even when their parents are dead."""
    processes = psutil.process_iter(["cwd"])
    return [p for p in processes if (p.info["cwd"] or "").startswith(temporary) and is_alive(p)]


def strike(run: psutil.Popen, action: str, target: str, draw: random.Random) -> bool:
    """Return whether an actor held a slice at that moment."""

    def searching() -> list[psutil.Process]:
        return named(run, "ray::ChainWorker.advance")

    wait_for(lambda: run.poll() is not None or searching())
    time.sleep(draw.uniform(0, LATEST_FAULT_SECONDS))
    workers = wait_for(lambda: run.poll() is not None or searching())
    if not workers or workers is True:
        return False
    victims = {"worker": [draw.choice(workers)], "coordinator": [run]}.get(target, [])
    if target in ("node", "head"):  # the private Ray has one node, which is also its head
        raylet = named(run, "raylet")[0]
        victims = [raylet, *raylet.children(recursive=True)]
        victims += named(run, "gcs_server") if target == "head" else []
    for victim in victims:
        with suppress(psutil.NoSuchProcess):
            victim.send_signal(signal.SIGKILL if action == "kill" else signal.SIGSTOP)
    if (action, target) == ("freeze", "coordinator"):
        time.sleep(COORDINATOR_FREEZE_SECONDS)
        run.resume()
    return True


def trial(number: int, folder: Path, expected: tuple[bytes, list[Any]]) -> Trial:
    draw, began = random.Random(number), time.monotonic()
    action, target = FAULTS[number % len(FAULTS)]
    resumed, complaints, lost_slices = (action, target) == ("kill", "coordinator"), [], 0
    folder.mkdir()
    with tempfile.TemporaryDirectory(prefix="c") as temporary:
        run = start(f"{SEARCH} --workers {draw.choice((1, 2))} --out run", folder, temporary)
        try:
            if not strike(run, action, target, draw):
                complaints.append("the fault missed")
            status = run.wait(PATIENCE_SECONDS)
            if resumed:
                run = start(f"{SEARCH} --workers 0 --out run --resume", folder, temporary)
                status = run.wait(PATIENCE_SECONDS)
            lost_slices = json.loads((folder / "run/run.json").read_text()).get("lost_slices", 0)
            if status or outcome(folder) != expected:
                complaints.append(f"status {status}" if status else "another design")
        except psutil.TimeoutExpired:
            complaints.append("it did not end")
            run.kill()
        if not wait_for(lambda: not working_in(temporary) and not os.listdir(temporary), 10):
            complaints.append(f"it left {working_in(temporary)} and {os.listdir(temporary)}")
            for process in working_in(temporary):
                process.kill()
    if complaints:
        complaints.append((folder / "log").read_text()[-600:])
    found = Trial(f"{action} {target}", time.monotonic() - began, resumed, lost_slices, complaints)
    verdict = "; ".join(complaints) or "same design" + ", after a resume" * resumed
    print(f"{number:3} {found.fault:18} {found.seconds:3.0f} s, {lost_slices} lost: {verdict}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--at-once", type=int, default=2, help="a frozen run uses no CPU")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(options.at_once) as threads:
        root = Path(name)
        if start(f"{SEARCH} --workers 0 --out run", root, name).wait():
            sys.exit((root / "log").read_text())
        expected = outcome(root)
        trials = list(threads.map(lambda n: trial(n, root / str(n), expected), range(options.runs)))
    passed = [each for each in trials if not each.complaints]
    counts = Counter(each.fault for each in passed)
    print(", ".join(f"{fault}: {count}" for fault, count in counts.items()))
    print(f"{len(passed)} of {len(trials)} ended in the undisturbed design, and left nothing")
    return int(len(passed) < len(trials))


if __name__ == "__main__":
    sys.exit(main())
