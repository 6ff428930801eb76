"""One run through its stages: the layout, the chains, the confirmation, and the record."""

from collections import Counter
from contextlib import ExitStack, suppress

from towerray.errors import RunError, TowerrayError
from towerray.problem.choices import chosen_problem, has_choices
from towerray.runs.checkpoints import LayoutCheckpoint, read_checkpoints
from towerray.runs.plan import Plan
from towerray.runs.run import Run
from towerray.runs.scheduler.chains import ChainStage, Schedule, team_size
from towerray.runs.scheduler.confirmation import Confirmation
from towerray.runs.scheduler.layouts import MOST_TRIALS_AT_ONCE, LayoutStage
from towerray.runs.scheduler.progress import Listener, Reporter, SearchClock
from towerray.runs.scheduler.tasks import Lane
from towerray.runs.workers.pool import Pool


class Coordinator:
    """Carries a run on from its checkpoints, of which a new run has none. `dispatch` drives it.

    Each stage puts its own tasks into the run's `lane`, and takes in their answers.
    """

    def __init__(self, plan: Plan, listener: Listener | None = None) -> None:
        self.plan = plan
        self.run: Run | None = None  # the outcome, interrupted or not
        self.lane = Lane(self._most_workers(has_choices(plan.problem)))
        self._listener = listener
        self._lock: ExitStack | None = None
        self._layouts: LayoutStage | None = None
        self._confirmation: Confirmation | None = None
        self._cpus_each: int | None = None  # that a chain actor has to itself; None without Ray

    @property
    def error(self) -> TowerrayError | None:
        """Why the run failed, if it did."""
        return self.lane.error

    @property
    def is_confirming(self) -> bool:
        """Whether its search has ended."""
        return self._confirmation is not None

    def open(self) -> None:
        """Take the folder, and read what it holds. This needs no Ray."""
        if self._lock:
            return
        plan = self.plan
        with ExitStack() as stack:
            stack.enter_context(plan.folder.locked())
            self._read_stages()
            plan.folder.remove_partial_files()
            if not self._chains.has_ended:
                plan.write_status("running")
            self._lock = stack.pop_all()
        self._reporter.announce("starting")

    def pass_on_warnings(self) -> None:
        """Announce the slips in the input, which are better heard of before a long search."""
        for warning in self.plan.problem.warnings:
            self._reporter.announce("starting", warning)

    def begin(self, pool: Pool, cpus_each: int) -> None:
        """Put the tasks of its first stage into its lane."""
        self.open()
        if pool.actors:
            self._cpus_each = cpus_each
        if self._layouts and self._layouts.choice is None:
            self._layouts.begin()
        else:
            self._begin_chains(pool)

    def tend(self, pool: Pool) -> None:
        """Go on from the layout to the chains, save checkpoints and report, as far as is due."""
        if self._layouts and not self._chains.has_begun:
            self._layouts.end_if_overdue()
            if self._layouts.choice is not None:
                self._adopt_choice()
                self._begin_chains(pool)
        self._chains.tend()
        self._reporter.report_if_due(has_workers=bool(pool.chains.workers))
        while pool.chains.notices:
            self._reporter.notify(pool.chains.notices.pop(0))

    def confirm(self, pool: Pool) -> None:
        """End the search, and begin to confirm each chain's best so far."""
        self._reporter.clock.stop()
        self.lane.clear()
        self._chains.save()
        if self._layouts:
            self._layouts.save()
        self._reporter.announce("confirming")
        self._confirmation = Confirmation(
            self.lane, self.plan.folder, self._reporter.problem, given=self.plan.problem
        )
        self._confirmation.begin(self._chains.states, analysts=len(pool.load_cases.workers))

    def finish(self) -> bool:
        """Record the outcome, if the confirmation has ended. Return whether it has."""
        if not (self._confirmation and self._confirmation.is_done):
            return False
        run = self._outcome(self._confirmation)
        self.plan.write_outcome(run)
        self.run = run
        if run.status == "failed":
            self.lane.error = RunError(f"every chain failed; chain 0: {run.chains[0].error}")
        self._close()
        return True

    def abandon(self, error: BaseException) -> None:
        """Keep what can be kept of a run that ends without an outcome."""
        if isinstance(error, TowerrayError):
            self.lane.error = error
        self.lane.clear()
        if not self._lock:
            return
        with suppress(RunError):  # a full disk must not hide the first error
            self._chains.save()
        if not self._chains.has_ended or self.plan.record.get("status") != "finished":
            with suppress(RunError):
                self.plan.write_status("failed" if isinstance(error, Exception) else "interrupted")
        self._close()

    def _most_workers(self, is_laying_out: bool) -> int:
        most = self.plan.settings.chains
        if is_laying_out:
            most = max(most, MOST_TRIALS_AT_ONCE)
        return min(self.plan.settings.workers or most, most)

    def _read_stages(self) -> None:
        plan = self.plan
        states, histories, seconds = read_checkpoints(plan.folder, plan.settings)
        seconds = max(seconds, plan.record.get("seconds", 0.0))
        layouts = None
        if has_choices(plan.problem):
            layouts = LayoutCheckpoint.read(plan.folder)
            seconds = max(seconds, layouts.seconds)
        schedule = Schedule(plan.settings, states, histories)
        clock = SearchClock(seconds)
        self._reporter = Reporter(self._listener, self.lane, clock, plan.problem, schedule.states)
        self._chains = ChainStage(self.lane, self._reporter, plan.folder, schedule)
        if layouts is not None:
            self._layouts = LayoutStage(self.lane, self._reporter, plan, layouts)
            self._adopt_choice()

    def _adopt_choice(self) -> None:
        """Once the layout is chosen, the chains' designs are of the problem that it makes."""
        if self._layouts and self._layouts.choice is not None:
            self._reporter.problem = chosen_problem(self.plan.problem, self._layouts.choice)
            self.lane.most_workers = self._most_workers(is_laying_out=False)

    def _begin_chains(self, pool: Pool) -> None:
        problem, team = self._reporter.problem, 0
        if self._cpus_each is not None:
            team = team_size(self.plan.settings.analysis, problem, self._cpus_each)
        self._chains.begin(problem, team, pool.chains)

    def _outcome(self, confirmation: Confirmation) -> Run:
        plan, chains, earlier = self.plan, self._chains, self.plan.record
        nodes = Counter(earlier.get("nodes", {}))
        nodes.update(chains.steps_by_node)
        return Run(
            folder=plan.folder.path,
            settings=plan.settings,
            start=plan.start,
            chains=tuple(chains.with_remarks(confirmation.results[s.index]) for s in chains.states),
            chain=confirmation.chain,
            final=confirmation.final,
            workers=max(earlier.get("workers", 0), self.lane.peak_workers),
            seconds=self._reporter.clock.now(),
            status=chains.status,
            analysis=chains.analysis(nodes),
            nodes=dict(nodes),
            lost_slices=earlier.get("lost_slices", 0) + self.lane.lost_searches,
            layouts=self._layouts.alternatives() if self._layouts else [],
        )

    def _close(self) -> None:
        assert self._lock
        self._lock.close()
        self._lock = None
