"""Pass the runs that a study lacks through one pool, as many at once as keep it busy."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from threading import Event

from towerray.errors import ClusterLost, InputError, Interrupted, RunError, TowerrayError
from towerray.runs.folder import RunFolder
from towerray.runs.plan import Plan
from towerray.runs.run import Progress
from towerray.runs.scheduler.coordinator import Coordinator
from towerray.runs.scheduler.dispatch import dispatch
from towerray.runs.studies.folder import StoredStudy
from towerray.runs.studies.outcome import FAILED, PENDING, SeedResult, Study, StudyProgress
from towerray.runs.studies.plan import SeedRun
from towerray.runs.workers.opening import pool_for_runs
from towerray.runs.workers.pool import Pool
from towerray.runs.workers.process import stop_on_signals

StudyListener = Callable[[StudyProgress], None]


def carry_out_study(
    stored: StoredStudy, listener: StudyListener | None, pool: Pool | None, address: str | None
) -> Study:
    """Make the runs that a study lacks, and those that failed before. Return the study."""
    with stored.folder.locked(), stop_on_signals() as stop:
        stored.write()
        try:
            lost = _run_the_rest(stored, listener, pool, address, stop)
        except BaseException:
            with suppress(TowerrayError):  # a full disk must not hide the first error
                stored.write()
            raise
        study = stored.write()
    if stop.is_set():
        raise Interrupted(study)
    if lost and study.status != "finished":
        raise ClusterLost(study, lost)
    if all(run.status == FAILED for run in study.runs):
        raise RunError(f"every run failed; {study.runs[0].folder}: {study.runs[0].error}")
    return study


def _run_the_rest(
    stored: StoredStudy,
    listener: StudyListener | None,
    pool: Pool | None,
    address: str | None,
    stop: Event,
) -> str | None:
    """Return why the cluster was lost, if it was."""
    study = stored.read()
    # A winner that no longer passes shows that the checks have changed, so no verdict stands.
    is_outdated = study.feasible and study.final is not None and not study.final.feasible
    runs = [
        run
        for run, result in zip(stored.plan.runs(), study.runs, strict=True)
        if is_outdated or result.status in (PENDING, FAILED)
    ]
    if not runs:
        return None
    tally = _Tally(stored, len(runs), listener)
    tally.announce()
    for warning in stored.problem.warnings:
        tally.announce(notice=warning)
    members = [_SeedCoordinator(stored, run, tally) for run in runs]
    settings, chains = runs[0].settings, sum(member.lane.most_workers for member in members)
    # Under a time limit, a run that began before Ray was up would get less than the others.
    head_start = settings.analysis != "actors" and not settings.time_limit
    with pool_for_runs(pool, settings.workers, address, chains, head_start) as opened:
        ending = dispatch(opened, members, stop)
        del members  # so that a run's history goes when it has ended
        for ended in ending:
            assert isinstance(ended, _SeedCoordinator)
            stored.errors.pop(ended.seed_run.folder, None)
            if ended.error:
                stored.errors[ended.seed_run.folder] = str(ended.error)
            if ended.run:
                stored.keep_if_leading(ended.run)
            tally.end(stored.result(ended.seed_run))
    return opened.lost


class _SeedCoordinator(Coordinator):
    """A run of a study. Its folder is made only when its turn comes."""

    def __init__(self, stored: StoredStudy, run: SeedRun, tally: "_Tally") -> None:
        folder = RunFolder(stored.folder.path / run.folder)
        plan = Plan(folder, stored.start, run.settings, digest="")
        super().__init__(plan, partial(tally.advance, run.folder))
        self.seed_run = run

    def open(self) -> None:
        path, settings = self.plan.folder.path, self.seed_run.settings
        try:
            self.plan = Plan.load(path).with_options(workers=settings.workers)
        except InputError:  # it has saved nothing that could be carried on
            self.plan = Plan.create(self.plan.start, settings, path, overwrite=True)
        super().open()


class _Tally:
    def __init__(self, stored: StoredStudy, lacking: int, listener: StudyListener | None) -> None:
        self._listener, self._unit = listener, stored.problem.units.mass
        self._total = stored.plan.seeds * len(stored.plan.settings)
        self._ended = self._total - lacking
        self._shares: dict[str, float] = {}  # of the runs under way
        self._stage = "starting"

    def advance(self, folder: str, progress: Progress) -> None:
        self._shares[folder] = sum(chain.share for chain in progress.chains) / len(progress.chains)
        if progress.stage not in ("starting", "confirming"):
            self._stage = progress.stage
        if progress.notice:
            self.announce(notice=f"{folder}: {progress.notice}")
        else:
            self.announce()

    def end(self, result: SeedResult) -> None:
        if result.status != PENDING:
            self._shares.pop(result.folder, None)
            self._ended += 1
            self.announce(result)

    def announce(self, result: SeedResult | None = None, notice: str | None = None) -> None:
        if self._listener:
            share = (self._ended + sum(self._shares.values())) / self._total
            self._listener(
                StudyProgress(
                    self._stage, share, self._ended, self._total, self._unit, result, notice
                )
            )
