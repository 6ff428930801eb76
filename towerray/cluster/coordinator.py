"""One run from end to end: pass its chains through a pool, confirm them, record the outcome."""

import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress

import ray

from towerray.cluster.actors import SharedProblem
from towerray.cluster.confirmation import choose, confirm_chain
from towerray.cluster.pool import Actor, Pool, open_pool
from towerray.cluster.schedule import Schedule
from towerray.errors import RunError
from towerray.results.check import Check
from towerray.results.folder import RunFolder
from towerray.results.run import ChainProgress, Progress, Run
from towerray.results.settings import Settings
from towerray.rules.assessment import TOLERANCE
from towerray.search.state import ChainState

PROGRESS_SECONDS = 0.2


class Coordinator:
    def __init__(
        self,
        start: Check,
        settings: Settings,
        states: Sequence[ChainState],
        folder: RunFolder,
        listener: Callable[[Progress], None] | None = None,
    ) -> None:
        self.start = start
        self.problem = start.problem
        self.settings = settings
        self.schedule = Schedule(settings, states)
        self.folder = folder
        self.listener = listener
        self.workers: list[Actor] = []
        self.seconds = 0.0

    def run(self, pool: Pool | None = None) -> Run:
        """Use `pool`, or else open one for this run alone."""
        size = min(self.settings.workers or self.settings.chains, self.settings.chains)
        try:
            self.folder.write_problem(self.problem)
            self.folder.write_status("running", self.settings)
            self._announce("starting")
            with nullcontext(pool) if pool else open_pool(size) as opened:
                return self._run_on(opened, size)
        except BaseException as error:
            self._record_early_end(error)
            if isinstance(error, ray.exceptions.RayError):
                raise RunError(_worker_failure(error)) from error
            raise

    def _run_on(self, pool: Pool, size: int) -> Run:
        if not pool.chain_workers:
            raise RunError("the pool is closed; call `optimize` inside its `with` block")
        shared = SharedProblem.put(self.problem)
        method = self.settings.method
        self.workers = pool.prepare(shared, method, size, lambda: self._announce("compiling"))
        self._search(shared)
        self._announce("confirming")
        self._write_chains()
        results, chain, final = choose(
            confirm_chain(pool, self.problem, shared, self.folder, state)
            for state in self.schedule.states
        )
        run = Run(
            folder=self.folder.path,
            settings=self.settings,
            start=self.start,
            chains=results,
            chain=chain,
            final=final,
            workers=len(self.workers),
            seconds=self.seconds,
        )
        self.folder.write_outcome(run)
        return run

    def _search(self, shared: SharedProblem) -> None:
        idle = list(self.workers)
        busy: dict[ray.ObjectRef, Actor] = {}
        began, next_report = time.monotonic(), 0.0
        while self.schedule.waiting or busy:
            while idle and self.schedule.waiting:
                state, budget = self.schedule.take(time.monotonic() - began, len(self.workers))
                worker = idle.pop()
                busy[worker.advance.remote(shared, state, budget)] = worker
            if self.seconds >= next_report:
                self._announce("searching")
                next_report = self.seconds + PROGRESS_SECONDS
            done, _ = ray.wait(list(busy), timeout=PROGRESS_SECONDS)
            self.seconds = time.monotonic() - began
            for call in done:
                state, samples = ray.get(call)
                self.schedule.hand_back(state, samples, self.seconds)
                idle.append(busy.pop(call))

    def _write_chains(self) -> None:
        for state, history in zip(self.schedule.states, self.schedule.histories, strict=True):
            self.folder.write_chain(state, history)

    def _record_early_end(self, error: BaseException) -> None:
        with suppress(RunError):  # a full disk must not hide the first error
            status = "failed" if isinstance(error, Exception) else "interrupted"
            if not self.folder.best_file.exists():
                self.folder.write_status(status, self.settings)
                self._write_chains()

    def _announce(self, stage: str) -> None:
        if self.listener:
            chains = tuple(map(self._chain_progress, self.schedule.states))
            unit = self.problem.units.mass
            self.listener(Progress(stage, self.seconds, len(self.workers), unit, chains))

    def _chain_progress(self, state: ChainState) -> ChainProgress:
        best, kilograms = state.best, self.problem.units.kilograms
        weight = best.mass / kilograms if best and best.utilisation <= 1 + TOLERANCE else None
        share = 1.0 if state.stop_reason else state.progress
        return ChainProgress(state.index, state.step, share, weight)


def _worker_failure(error: Exception) -> str:
    if isinstance(error, ray.exceptions.RayTaskError):
        return f"a worker raised {type(error.cause).__name__}: {error.cause}"
    return f"Ray lost a worker; check that the machine has memory to spare. Ray says: {error}"
