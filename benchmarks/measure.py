"""Run one case, confirm its design, and have an outside judge look at it."""

import json
import math
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

import towerray
from benchmarks.large_tower import large_tower
from benchmarks.plan import CORES, LARGE_TOWER, PEERS, Case
from benchmarks.store import History, Search, improvements
from towerray.api.problems import Source
from towerray.runs.run import Run
from towerray.runs.workers.process import ONE_THREAD, environment

MEMORY_SAMPLE_SECONDS = 0.1


class Bench(ExitStack):
    """Holds one pool for our cases and one for the peers, each opened when first needed."""

    def __init__(self, judge: Sequence[str] | None) -> None:
        super().__init__()
        self._judge = judge
        self._warmed: set[str] = set()

    @cached_property
    def _pool(self) -> Any:
        return self.enter_context(towerray.open_pool(CORES))

    @cached_property
    def _cores(self) -> Executor:
        return self.enter_context(ProcessPoolExecutor(CORES, get_context("spawn")))

    def measure(self, part: str, case: Case, seed: int, time_limit: float | None) -> Search:
        is_large = case.problem == LARGE_TOWER
        problem: Source = large_tower() if is_large else case.problem
        with ExitStack() as stack:
            memory = stack.enter_context(_memory_samples()) if is_large else []
            if case.optimizer in PEERS:
                from benchmarks.peers.runner import run_peer

                assert time_limit is not None
                seconds = time_limit
                with environment(ONE_THREAD):
                    history, design = run_peer(
                        self._cores, case.optimizer, case.problem, seconds, seed
                    )
            else:
                seconds, history, design = self._optimize(problem, case, seed, time_limit)
        final = towerray.check(problem, design) if design else None
        weight = final.weight if final and final.feasible else None
        judged = None
        if self._judge and design and weight:
            judged = is_judged_feasible(self._judge, problem, design, weight)
        return Search(
            part=part,
            case=case.name,
            seed=seed,
            time_limit=time_limit,
            seconds=seconds,
            start_weight=towerray.check(problem).weight,
            confirmed_weight=weight,
            judged_feasible=judged,
            history=history,
            design=design,
            peak_bytes=max(memory, default=None),
        )

    def _optimize(
        self, problem: Source, case: Case, seed: int, time_limit: float | None
    ) -> tuple[float, History, dict[str, Any] | None]:
        options = {"pool": self._pool, "overwrite": True, "seed": seed, **case.options}
        with TemporaryDirectory() as folder:
            if (method := options.get("method", "")) not in self._warmed:
                towerray.optimize("truss10-size", out=folder, steps=1, **options)
                self._warmed.add(method)
            began = time.monotonic()
            run = towerray.optimize(problem, out=folder, time_limit=time_limit, **options)
            return time.monotonic() - began, _history(run), run.best.design if run.best else None


def _history(run: Run) -> History:
    points, kilograms = [], run.start.units.kilograms
    for chain in run.chains:
        stored = json.loads((run.folder / "chains" / f"{chain.index}.json").read_bytes())["history"]
        for row in stored["rows"]:
            sample = dict(zip(stored["columns"], row, strict=True))
            if sample["best_mass"] is not None:
                points.append((sample["seconds"], sample["best_mass"] / kilograms))
    return improvements(points)


def is_judged_feasible(
    judge: Sequence[str], problem: Source, design: dict[str, Any], weight: float
) -> bool:
    """`JUDGE TRUSS DESIGN` must exit with 0. If it prints JSON with a weight, that must agree."""
    with TemporaryDirectory() as folder:
        truss = towerray.export(problem, format="truss", out=Path(folder, "truss.yaml"))
        design_file = Path(folder, "design.json")
        design_file.write_text(json.dumps(design))
        verdict = subprocess.run([*judge, truss, design_file], capture_output=True, text=True)
    their_weight = weight
    with suppress(ValueError, KeyError, TypeError):
        their_weight = float(json.loads(verdict.stdout)["weight"])
    passed = verdict.returncode == 0 and math.isclose(their_weight, weight, rel_tol=1e-9)
    if not passed:
        print(f"The judge refused a design of {weight}:", file=sys.stderr)
        print(verdict.stdout, verdict.stderr, file=sys.stderr)
    return passed


@contextmanager
def _memory_samples() -> Iterator[list[int]]:
    """Resident bytes, summed over this process and all below it. Shared pages count in each."""
    samples: list[int] = []
    done, root = threading.Event(), psutil.Process()

    def watch() -> None:
        while not done.wait(MEMORY_SAMPLE_SECONDS):
            samples.append(0)
            for process in (root, *root.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    samples[-1] += process.memory_info().rss

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield samples
    finally:
        done.set()
        watcher.join()
