"""Stop a random search at a random moment, and see that it ends in the undisturbed design.

Run as `python -m benchmarks.chaos [--runs 50] [--at-once 2] [--ray]`, on Linux. It kills or
interrupts the command and resumes it, or with `--ray` kills or freezes a part of its private Ray.
The status is 1 unless every run ends so, and leaves neither a process nor a temporary folder.
"""

import argparse
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import psutil

from benchmarks.chaos_problems import KINDS
from towerray.processes import python_command, python_path
from towerray.runs.scheduler.coordinator import Coordinator
from towerray.runs.scheduler.progress import Reporter
from towerray.runs.workers.chain_crew import PrivateCrew
from towerray.runs.workers.handles import Actors
from towerray.runs.workers.private import is_alive

# The stages in their order, each with the longest wait in it before the stop, in seconds.
STAGES = {"starting": 0.3, "laying out": 3.0, "searching": 1.0, "confirming": 0.2, "ended": 0.0}
SIGNALS = (signal.SIGKILL, signal.SIGKILL, signal.SIGKILL, signal.SIGTERM)
STOP = "CHAOS_STOP"  # in the command's environment
SHORT_SLICE_SECONDS = 0.02
FAULTS = list(product(("kill", "freeze"), ("worker", "node", "head", "coordinator")))
LATEST_FAULT_SECONDS = 0.5  # after the first slice has gone to an actor
COORDINATOR_FREEZE_SECONDS = 12  # longer than a slice's deadline; the others never thaw
PATIENCE_SECONDS = 180


Outcome = tuple[bytes, list[Any]]


class Trial(NamedTuple):
    kind: str
    fault: str
    complaints: list[str]


class Stop(NamedTuple):
    """When the command signals itself: after `delay` seconds in a stage, or else as that ends."""

    stage: str
    delay: float
    signal: int
    seed: int  # of the run, in a study


class Stopper:
    def __init__(self, stop: Stop) -> None:
        self._stop, self._once = stop, threading.Lock()
        self._timer = threading.Timer(stop.delay, self._strike)
        self._timer.daemon = True

    def note(self, seed: int, stage: str) -> None:
        if seed != self._stop.seed or stage not in STAGES:
            return
        order = list(STAGES)
        if order.index(stage) > order.index(self._stop.stage) or stage == "ended":
            self._strike()
        elif stage == self._stop.stage and self._timer.ident is None:
            self._timer.start()

    def _strike(self) -> None:
        if self._once.acquire(blocking=False):
            os.kill(os.getpid(), self._stop.signal)

    def patches(self) -> list[Any]:
        """Watch the stages, and write checkpoints so often that a short run has some."""
        announce, close = Reporter.announce, Coordinator._close

        def announcing(reporter: Reporter, stage: str, notice: str | None = None) -> None:
            self.note(reporter._states[0].seed, stage)
            announce(reporter, stage, notice)

        def closing(run: Coordinator) -> None:
            self.note(run.plan.settings.seed, "ended")
            close(run)

        return [
            patch.object(Reporter, "announce", announcing),
            patch.object(Coordinator, "_close", closing),
            patch("towerray.runs.scheduler.chains.SLICE_SECONDS", SHORT_SLICE_SECONDS),
            patch("towerray.runs.scheduler.layouts.WRITING_SECONDS", SHORT_SLICE_SECONDS),
        ]


def command_line() -> None:
    """The command, with two changes that let a small search do.

    The caller waits for the first actor, or it would finish before Ray is up. And no report is
    written, which would take longer than the search.
    """
    resize = PrivateCrew.resize

    def once_ray_has_begun(crew: PrivateCrew, wanted: int, actors: Actors | None) -> None:
        crew._caller_helps = crew._caller is not None or any(w.prepared for w in crew.workers)
        resize(crew, wanted, actors)

    from towerray.cli.main import main

    def without_report(search: Any, progress: Any) -> Any:
        return search(progress)

    patches = [
        patch.object(PrivateCrew, "resize", once_ray_has_begun),
        patch("towerray.api.searches.with_report", without_report),
        patch("towerray.api.studies.with_report", without_report),
    ]
    if STOP in os.environ:
        patches += Stopper(Stop(*json.loads(os.environ[STOP]))).patches()
    with ExitStack() as stack:
        for each in patches:
            stack.enter_context(each)
        main()


def start(arguments: str, folder: Path, temporary: str, stop: Stop | None = None) -> psutil.Popen:
    environment = os.environ | python_path() | {"TMPDIR": temporary}
    if stop:
        environment[STOP] = json.dumps(stop)
    with (folder / "log").open("a") as log:
        return psutil.Popen(
            [*python_command("benchmarks.chaos", "command_line()"), *arguments.split()],
            cwd=folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=log,
            start_new_session=True,
        )


def prepared(folder: Path, kind: str) -> str:
    """Make a folder with a problem of this kind, and return the command that searches it."""
    folder.mkdir()
    (folder / "problem.json").write_text(json.dumps(KINDS[kind].problem))
    return f"{KINDS[kind].command} --out run"


def outcome(folder: Path) -> Outcome:
    """The design, and the last state of every chain."""
    chains = sorted(folder.glob("run/**/chains/*.json"))
    states = [json.loads(path.read_text())["state"] for path in chains]
    return (folder / "run" / "best.json").read_bytes(), states


def undisturbed(kind: str, root: Path) -> Outcome:
    folder = root / kind
    if start(f"{prepared(folder, kind)} --workers 0", folder, str(root)).wait():
        sys.exit(f"{kind}: no design is confirmed\n{(folder / 'log').read_text()}")
    return outcome(folder)


def wait_for(condition: Callable[[], Any], seconds: float = PATIENCE_SECONDS) -> Any:
    deadline = time.monotonic() + seconds
    while not (found := condition()) and time.monotonic() < deadline:
        time.sleep(0.2)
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
    """Return whether an actor held a slice or a trial at that moment."""

    def searching() -> list[psutil.Process]:
        return named(run, "ray::ChainWorker.run")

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


def kind_of(number: int) -> str:
    return list(KINDS)[number % len(KINDS)]


def stop_and_resume(number: int, folder: Path, temporary: str) -> tuple[str, int | str]:
    """Return the fault, and the last status or what went wrong."""
    draw, kind = random.Random(number), KINDS[kind_of(number)]
    search = f"{prepared(folder, kind_of(number))} --workers 0"
    stages = [stage for stage in STAGES if kind.lays_out or stage != "laying out"]
    # Each kind goes through its stages in turn, and the kinds are out of step with each other.
    stage = stages[sum(divmod(number, len(KINDS))) % len(stages)]
    seed = draw.randrange(2) if kind.command.startswith("study") else 0
    stop = Stop(stage, draw.uniform(0, STAGES[stage]), draw.choice(SIGNALS), seed)
    fault = f"{signal.Signals(stop.signal).name} {stage}"
    if not ended(start(search, folder, temporary, stop)):
        return fault, "the fault missed"
    again = draw.choice(("resume run", f"{search} --resume"))
    return fault, ended(start(again, folder, temporary))


def harm_ray(number: int, folder: Path, temporary: str) -> tuple[str, int | str]:
    """The same for a fault in Ray, which only a killed coordinator needs a resume to survive."""
    draw, search = random.Random(number), prepared(folder, kind_of(number))
    action, target = FAULTS[sum(divmod(number, len(KINDS))) % len(FAULTS)]
    run = start(f"{search} --workers {draw.choice((1, 1, 2))}", folder, temporary)
    has_hit, status = strike(run, action, target, draw), ended(run)
    if (action, target) == ("kill", "coordinator"):
        status = ended(start(f"{search} --workers 0 --resume", folder, temporary))
    return f"{action} {target}", status if has_hit else "the fault missed"


def ended(run: psutil.Popen) -> int | str:
    try:
        return int(run.wait(PATIENCE_SECONDS))
    except psutil.TimeoutExpired:
        run.kill()
        return "it did not end"


def trial(number: int, root: Path, expected: Outcome, with_ray: bool) -> Trial:
    folder, began, complaints = root / str(number), time.monotonic(), []
    with tempfile.TemporaryDirectory(prefix="c") as temporary:
        fault, status = (harm_ray if with_ray else stop_and_resume)(number, folder, temporary)
        if status:
            complaints.append(f"status: {status}")
        elif outcome(folder) != expected:
            complaints.append("another design")
        if not wait_for(lambda: not working_in(temporary) and not os.listdir(temporary), 10):
            complaints.append(f"it left {working_in(temporary)} and {os.listdir(temporary)}")
            for process in working_in(temporary):
                process.kill()
    if complaints:
        complaints.append((folder / "log").read_text()[-600:])
    seconds, verdict = time.monotonic() - began, "; ".join(complaints) or "same design"
    print(f"{number:3} {kind_of(number):10} {fault:18} {seconds:3.0f} s: {verdict}", flush=True)
    return Trial(kind_of(number), fault, complaints)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--first", type=int, default=0, help="the number of the first run")
    parser.add_argument("--at-once", type=int, default=2, help="a frozen run uses no CPU")
    parser.add_argument("--ray", action="store_true", help="harm the parts of a private Ray")
    options = parser.parse_args()
    numbers = range(options.first, options.first + options.runs)
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(options.at_once) as threads:
        root, kinds = Path(name), list(dict.fromkeys(map(kind_of, numbers)))
        outcomes = threads.map(lambda kind: undisturbed(kind, root), kinds)
        expected = dict(zip(kinds, outcomes, strict=True))
        trials = list(
            threads.map(lambda n: trial(n, root, expected[kind_of(n)], options.ray), numbers)
        )
    passed = [each for each in trials if not each.complaints]
    for counts in (Counter(t.kind for t in passed), Counter(t.fault for t in passed)):
        print(", ".join(f"{name}: {count}" for name, count in counts.items()))
    print(f"{len(passed)} of {len(trials)} ended in the undisturbed design, and left nothing")
    return int(len(passed) < len(trials))


if __name__ == "__main__":
    sys.exit(main())
