"""One run: hand its chains to workers, keep what comes back, confirm and record the outcome."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from towerray.errors import RunError, TowerrayError
from towerray.model import Problem
from towerray.problem.layouts.choices import chosen_problem, has_choices
from towerray.runs.checkpoints import Checkpointer, read_checkpoints
from towerray.runs.concerns import chain_concern
from towerray.runs.layout_stage import LayoutStage
from towerray.runs.plan import Plan
from towerray.runs.run import CALLER, ChainProgress, ChainResult, Progress, Run
from towerray.runs.workers.chain_worker import Setup
from towerray.runs.workers.confirmation import Confirmation, Confirmer
from towerray.runs.workers.handles import WorkerLost, WorkerSilent
from towerray.runs.workers.placement import team_size
from towerray.runs.workers.pool import Pool, Reply, Worker
from towerray.runs.workers.schedule import Schedule
from towerray.runs.workers.shared import SharedProblem
from towerray.search.layout.trial import Outcome, Trial
from towerray.search.state import ChainState
from towerray.verdict.assessment import TOLERANCE

PROGRESS_SECONDS = 0.2
WAITING_SECONDS = 10  # with no worker for so long, the user is told
MOST_LOSSES = 5  # of one chain's slice in a row: then it is the chain that kills its workers
MOST_TRIALS_AT_ONCE = 36  # of layouts: the largest round
LOADING_SECONDS, COMPILING_SECONDS = 120, 1200  # for a worker to get ready


class Coordinator:
    """Carries a run on from its checkpoints, of which a new run has none. `dispatch` drives it."""

    def __init__(self, plan: Plan, listener: Callable[[Progress], None] | None = None) -> None:
        self.plan = plan
        self.listener = listener
        self.run: Run | None = None  # the outcome, interrupted or not
        self.error: TowerrayError | None = None  # why the run failed
        self.most_workers = self._most_workers(has_choices(plan.problem))
        self._layouts: LayoutStage | None = None
        self._problem = plan.problem  # what the chains search, once its layout is chosen
        self._choose_team: Callable[[Problem], int] = lambda _: 0
        self._lock: ExitStack | None = None
        self._shared: SharedProblem | None = None
        self._setup = Setup(plan.settings.method, team=0)
        self._preparing = 0
        self._is_compiling = False
        self._clock_zero: float | None = None
        self._next_report = 0.0
        self._staffed_at = time.monotonic()
        self._workers = 0
        self._peak_workers: int = plan.record.get("workers", 0)
        self._lost_slices: int = plan.record.get("lost_slices", 0)
        self._nodes: Counter[str] = Counter(plan.record.get("nodes", {}))
        self._losses: Counter[int] = Counter()
        self._lost_trials: Counter[str] = Counter()
        self._misses: Counter[int] = Counter()  # of a chain's deadline, in a row
        self._failures: dict[int, str] = {}
        self._confirmation: Confirmation | None = None

    def _most_workers(self, is_laying_out: bool) -> int:
        most = max(self.plan.settings.chains, MOST_TRIALS_AT_ONCE * is_laying_out)
        return min(self.plan.settings.workers or most, most)

    def open(self) -> None:
        """Take the folder, and read what it holds. This needs no Ray."""
        if self._lock:
            return
        folder, settings = self.plan.folder, self.plan.settings
        with ExitStack() as stack:
            stack.enter_context(folder.locked())
            states, histories, seconds = read_checkpoints(folder, settings)
            if has_choices(self.plan.problem):
                self._layouts = LayoutStage(self.plan)
                seconds = max(seconds, self._layouts.seconds)
                self._adopt_choice()
            self.seconds: float = max(seconds, self.plan.record.get("seconds", 0.0))
            self.schedule = Schedule(settings, states, histories)
            self._checkpointer = Checkpointer(folder, self.schedule.states, self.schedule.histories)
            folder.remove_partial_files()
            if self.schedule.waiting:
                self.plan.write_status("running")
            self._lock = stack.pop_all()
        self._announce("starting")

    def pass_on_warnings(self) -> None:
        """A slip in the input is better heard of before a long search than after it."""
        for warning in self.plan.problem.warnings:
            self._announce("starting", warning)

    def begin(self, pool: Pool, cpus_each: int) -> None:
        self.open()
        if pool.actors:
            self._choose_team = partial(team_size, self.plan.settings.analysis, cpus_each=cpus_each)
        self._share_problem()
        self._staffed_at = time.monotonic()

    def _adopt_choice(self) -> None:
        """Once the layout is chosen, the chains' designs are of the problem that it makes."""
        if self._layouts and self._layouts.choice is not None:
            self._problem = chosen_problem(self.plan.problem, self._layouts.choice)
            self.most_workers = self._most_workers(is_laying_out=False)

    def _share_problem(self) -> None:
        """Tell the workers' problem: the given one for trials of layouts, and then the chosen."""
        team = 0 if self._laying_out else self._choose_team(self._problem)
        self._shared = SharedProblem.of(self._problem)
        self._setup = Setup(self.plan.settings.method, team)

    @property
    def _laying_out(self) -> LayoutStage | None:
        return self._layouts if self._layouts and self._layouts.choice is None else None

    @property
    def _work(self) -> LayoutStage | Schedule:
        return self._laying_out or self.schedule

    @property
    def demand(self) -> int:
        """The workers that it could use now."""
        return min(self.most_workers, len(self._work.waiting) + self._work.running)

    @property
    def is_confirming(self) -> bool:
        return self._confirmation is not None

    @property
    def _is_searching(self) -> bool:
        return self._lock is not None and not self.is_confirming

    def employ(self, pool: Pool) -> None:
        """Give work to as many idle workers as there is work for."""
        assert self._shared is not None
        schedule, key = self._work, (self._shared.digest, *self._setup)
        self._workers = min(self.most_workers, pool.size)
        while schedule.waiting and schedule.running < self.most_workers:
            ready = next((w for w in reversed(pool.idle) if key in w.prepared), None)
            if ready is None:
                break
            pool.idle.remove(ready)
            if self._clock_zero is None:
                self._clock_zero = time.monotonic() - self.seconds
                self._announce(self._searching)
            if layouts := self._laying_out:
                self._send_trial(pool, ready, layouts)
            else:
                self._send_slice(pool, ready)
        # The actor that is to relieve the caller gets ready while the caller still works.
        while self.demand and self._preparing + schedule.running < self.demand + pool.has_caller:
            unready = next((w for w in reversed(pool.idle) if key not in w.prepared), None)
            if unready is None:
                break
            self._prepare(pool, key, unready, may_compile=False)

    def _call(
        self, pool: Pool, worker: Worker, method: str, reply: Reply, *more: Any, patience: float
    ) -> None:
        """The caller has no hypothesis actors. It analyses by itself, with the same result."""
        setup = self._setup._replace(team=0) if worker.node == CALLER else self._setup
        pool.call(worker, method, reply, self._shared, setup, *more, patience=patience)

    def _prepare(self, pool: Pool, key: object, worker: Worker, may_compile: bool) -> None:
        pool.idle.remove(worker)
        self._preparing += 1
        reply = partial(self._on_prepared, pool, key)
        patience = COMPILING_SECONDS if may_compile else LOADING_SECONDS
        self._call(pool, worker, "prepare", reply, may_compile, patience=patience)

    def _send_trial(self, pool: Pool, worker: Worker, layouts: LayoutStage) -> None:
        trial = layouts.take()
        self._peak_workers = max(self._peak_workers, min(layouts.running, self._workers))
        reply = partial(self._on_trial, layouts, trial)
        self._call(pool, worker, "try_layout", reply, trial, patience=COMPILING_SECONDS)

    def _on_trial(self, layouts: LayoutStage, trial: Trial, _: Worker, answer: Any) -> None:
        if not (self._is_searching and self._laying_out):
            return
        if isinstance(answer, WorkerLost):
            self._lost_slices += 1
            self._lost_trials[trial.key] += 1
        if isinstance(answer, WorkerLost) and self._lost_trials[trial.key] < MOST_LOSSES:
            answer = None
        elif isinstance(answer, Exception):
            self._announce(self._searching, f"a layout could not be tried: {_named(answer)}")
            answer = Outcome(kind=trial.kind, choice=trial.choice)
        try:
            layouts.hand_back(trial, answer, self._now())
            if not self._laying_out:
                self._adopt_choice()
                self._share_problem()
        except TowerrayError as error:  # a reply must not end the other runs of a study
            self.error = error

    def _send_slice(self, pool: Pool, worker: Worker) -> None:
        state, budget = self.schedule.take(self._now(), self._workers, pool.size)
        self._peak_workers = max(self._peak_workers, min(self.schedule.running, self._workers))
        reply = partial(self._on_slice, state)
        patience = self.schedule.patience(budget, self._misses[state.index])
        self._call(pool, worker, "advance", reply, state, budget, patience=patience)

    def _on_prepared(self, pool: Pool, key: object, worker: Worker, answer: Any) -> None:
        self._preparing -= 1
        if answer is False:
            if self._is_searching and worker in pool.idle:
                self._is_compiling = True
                self._prepare(pool, key, worker, may_compile=True)
        elif not isinstance(answer, Exception):
            worker.prepared.add(key)
            self._losses[-1] = 0
        elif self._is_searching:
            self._losses[-1] += 1
            # Losing a large node loses many at once, which says nothing about the problem.
            hopeless = self._losses[-1] >= MOST_LOSSES * self.most_workers
            if hopeless or not isinstance(answer, WorkerLost):
                self.error = RunError(f"a worker could not load the problem: {_named(answer)}")

    def _on_slice(self, before: ChainState, worker: Worker, answer: Any) -> None:
        if not self._is_searching:  # the run has ended without this slice
            return
        index = before.index
        if not isinstance(answer, Exception):
            state, samples = answer
            self.schedule.hand_back(state, samples, self._now())
            self._checkpointer.mark(index)
            self._nodes[worker.node] += state.step - before.step
            self._losses[index] = self._misses[index] = 0
            return
        if isinstance(answer, WorkerLost):
            self._lost_slices += 1
            (self._misses if isinstance(answer, WorkerSilent) else self._losses)[index] += 1
            if self._losses[index] < MOST_LOSSES:
                self.schedule.take_back(index, again=True)
                self._announce("searching", f"chain {index} lost its worker and repeats a slice")
                return
        self.schedule.take_back(index, again=False)
        self._failures[index] = _named(answer)
        self._announce("searching", f"chain {index} failed: {self._failures[index]}")

    def tend(self, pool: Pool) -> None:
        """Write checkpoints and report progress, as far as either is due."""
        if layouts := self._laying_out:
            layouts.end_if_overdue(self._now())
            if not self._laying_out:
                self._adopt_choice()
                self._share_problem()
        for index in self.schedule.end_if_overdue(self._now()):
            self._checkpointer.mark(index)
        self._checkpointer.write_due(self._now())
        now = time.monotonic()
        if pool.workers:
            self._staffed_at = now
        while pool.notices:
            self._announce(self._stage(now), pool.notices.pop(0))
        if now >= self._next_report:
            self._announce(self._stage(now))
            self._next_report = now + max(PROGRESS_SECONDS, 1e-4 * self.plan.settings.chains)

    def confirm(self, pool: Pool) -> None:
        """End the search, and begin to confirm each chain's best so far."""
        assert self._shared is not None
        self._checkpointer.write_all(self._now())
        if self._layouts:
            self._layouts.write()
        self._announce("confirming")
        confirmer = Confirmer(self._problem, self._shared, pool.confirmers, self.plan.problem)
        states = self.schedule.states
        self._confirmation = Confirmation(confirmer, self.plan.folder, states, pool.wake)

    def finish(self) -> bool:
        """Record the outcome, if the confirmation has ended."""
        plan, states, confirmation = self.plan, self.schedule.states, self._confirmation
        if not (confirmation and confirmation.is_done):
            return False
        if confirmation.error:
            raise confirmation.error
        status = "interrupted" if self.demand else "finished"
        if len(self._failures) == len(states):
            status = "failed"
            self.error = RunError(f"every chain failed; chain 0: {self._failures[0]}")
        run = Run(
            folder=plan.folder.path,
            settings=plan.settings,
            start=plan.start,
            chains=tuple(self._with_remarks(confirmation.results[s.index]) for s in states),
            chain=confirmation.chain,
            final=confirmation.final,
            workers=self._peak_workers,
            seconds=self.seconds,
            status=status,
            analysis="actors" if self._setup.team and self._nodes.keys() != {CALLER} else "local",
            nodes=dict(self._nodes),
            lost_slices=self._lost_slices,
            layouts=self._layouts.alternatives() if self._layouts else [],
        )
        plan.write_outcome(run)
        self.run = run
        self._close()
        return True

    def _with_remarks(self, result: ChainResult) -> ChainResult:
        samples = [sample for _, sample in self.schedule.histories[result.index]]
        concern = chain_concern(samples, result.stop_reason)
        return replace(result, error=self._failures.get(result.index), concern=concern)

    def abandon(self, error: BaseException) -> None:
        """Keep what can be kept of a run that ends without an outcome."""
        if isinstance(error, TowerrayError):
            self.error = error
        if self._confirmation:
            self._confirmation.cancel()
        if self._lock:
            # A full disk must not hide the first error.
            with suppress(RunError):
                self._checkpointer.write_all(self._now())
            status = "failed" if isinstance(error, Exception) else "interrupted"
            if self.demand or self.plan.record.get("status") != "finished":
                with suppress(RunError):
                    self.plan.write_status(status)
            self._close()

    def _close(self) -> None:
        assert self._lock
        self._lock.close()
        self._lock = None

    def _now(self) -> float:
        """Seconds of search, those before a resume included."""
        if self._clock_zero is not None and not self.is_confirming:
            self.seconds = time.monotonic() - self._clock_zero
        return self.seconds

    def _stage(self, now: float) -> str:
        if now > self._staffed_at + WAITING_SECONDS:
            return "waiting"
        if self._clock_zero is not None:
            return self._searching
        return "compiling" if self._is_compiling else "starting"

    @property
    def _searching(self) -> str:
        return "laying out" if self._laying_out else "searching"

    def _announce(self, stage: str, notice: str | None = None) -> None:
        if self.listener:
            chains = tuple(map(self._chain_progress, self.schedule.states))
            unit = self.plan.problem.units.mass
            self.listener(Progress(stage, self.seconds, self._workers, unit, chains, notice))

    def _chain_progress(self, state: ChainState) -> ChainProgress:
        best, problem, weight = state.best, self._problem, None
        if best and best.utilisation <= 1 + TOLERANCE:  # its own `mass` may be a cost
            masses = (
                problem.member_masses(best.design()) * problem.usage[problem.structure.member_group]
            )
            weight = float(masses.sum()) / problem.units.kilograms
        share = 1.0 if state.stop_reason else state.progress
        return ChainProgress(state.index, state.step, share, weight)


def _named(error: Exception) -> str:
    if isinstance(error, WorkerLost):
        return f"its worker died again and again ({error})"
    return f"{type(error).__name__}: {' '.join(str(error).split())}"
