"""The sending side of a job. Everything goes through the Ray Jobs API, the run folder included."""

import re
import secrets
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from towerray.cluster.access import ANSWER_SECONDS
from towerray.cluster.head import FETCH_SECONDS, dependencies
from towerray.cluster.job_states import Record, cause, has_ended, is_ours, job_of
from towerray.cluster.jobs_api import JobsApi, NotFound
from towerray.cluster.process import ONE_THREAD
from towerray.cluster.shipping import head_command, shipped_files
from towerray.cluster.versions import SUPPORTED, is_supported, release
from towerray.errors import InputError, RunError
from towerray.runs.archive import holds_archive, pack
from towerray.runs.job import ACCEPTED, Job

POLL_SECONDS = 0.5
ACCEPT_SECONDS = 20  # how long `submit` watches for a job that cannot start
STOP_SECONDS = 300  # to confirm and save; Ray's default would kill the job after 3
ARCHIVE = "archive.txt"
PROTOCOL = "2"  # in a job's metadata; the jobs of release 0.1.0 have none
PLACES_JOBS = (2, 54)  # the first Ray that can be told a job's node; by default that is the head


class Jobs:
    """The towerray jobs of one cluster."""

    def __init__(self, address: str | None) -> None:
        self._api = JobsApi(address)
        self.address = self._api.address
        try:
            self._ray = str(self._api.ask("GET", "version")["ray_version"])
        except (NotFound, KeyError, TypeError):
            raise self._api.unreachable() from None

    def submit(self, folder: Path, name: str, install_dependencies: bool) -> Job:
        """Have the cluster carry on a copy of `folder`, as `resume` would."""
        if not is_supported(self._ray):
            raise RunError(
                f"the cluster at {self.address} runs Ray {self._ray}, and towerray needs "
                f"{SUPPORTED}; restart it with one of those"
            )
        stem = re.sub(r"[^A-Za-z0-9]+", "-", name)[:30].strip("-") or "run"
        job = f"{stem}-{secrets.token_hex(4)}"
        environment: dict[str, Any] = {
            "working_dir": self._api.upload({ARCHIVE: pack(folder).encode()}),
            "env_vars": ONE_THREAD | {"RAY_JOB_STOP_WAIT_TIME_S": str(STOP_SECONDS)},
        }
        if install_dependencies:
            environment["pip"] = {"packages": list(map(str, dependencies())), "pip_check": False}
        self._start(
            head_command("run_command", "job-run", job, ARCHIVE),
            environment,
            submission_id=job,
            metadata={"towerray": version("towerray"), "problem": name, "protocol": PROTOCOL},
        )
        for record in self._watch(job, ACCEPT_SECONDS):
            if ACCEPTED in self._log(job):
                break
            if has_ended(record):
                raise RunError(f"job {job} did not start: {cause(record)}")
        return self.status(job)

    def list(self) -> list[Job]:
        ours = filter(is_ours, self._api.ask("GET", "jobs/"))
        return [job_of(each) for each in sorted(ours, key=lambda r: r.get("start_time") or 0)]

    def status(self, job: str) -> Job:
        record, log = self._record(job), ""
        with suppress(RunError):  # the log is lost with its node, which is what the record tells
            log = self._log(job)
        return job_of(record, log)

    def logs(self, job: str) -> str:
        self._record(job)
        return self._log(job)

    def follow(self, job: str) -> Iterator[str]:
        """The log, piece by piece, until the job ends."""
        shown = 0
        while True:
            ended, log = has_ended(self._record(job)), self._log(job)
            yield log[shown:]
            shown = len(log)
            if ended:
                return
            time.sleep(4 * POLL_SECONDS)

    def stop(self, job: str) -> Job:
        """Returns once the job has confirmed and saved its best design so far."""
        self._record(job)
        self._stop(job, STOP_SECONDS + ANSWER_SECONDS)
        return self.status(job)

    def fetch(self, job: str) -> str:
        """The job's folder as an archive, printed by a second job on the node that holds it."""
        node = self._record(job).get("driver_node_id")
        if not node:
            raise RunError(f"job {job} has not started, so it has no folder; see `towerray status`")
        place = {"entrypoint_label_selector": {"ray.io/node-id": node}}
        courier = self._start(
            head_command("lend_folder", job),
            {},
            **(place if release(self._ray) >= PLACES_JOBS else {}),
        )
        try:
            for record in self._watch(courier, FETCH_SECONDS):
                if has_ended(record):
                    raise RunError(f"cannot fetch job {job}: {cause(record)}")
                if holds_archive(log := self._log(courier)):
                    return log
            raise _silent_node(FETCH_SECONDS)
        finally:
            with suppress(RunError):
                self._stop(courier, ANSWER_SECONDS)
                self._api.ask("DELETE", f"jobs/{courier}")

    def _start(self, command: str, environment: dict[str, Any], **options: Any) -> str:
        """Start a job that can import this very towerray, and return its name."""
        environment = environment | {"py_modules": [self._api.upload(shipped_files())]}
        request = {"entrypoint": command, "runtime_env": environment, **options}
        return str(self._api.ask("POST", "jobs/", json=request)["submission_id"])

    def _stop(self, job: str, seconds: float) -> None:
        self._api.ask("POST", f"jobs/{job}/stop")
        if not any(map(has_ended, self._watch(job, seconds))):
            raise _silent_node(seconds)

    def _record(self, job: str) -> Record:
        record: Record = {}
        if re.fullmatch(r"[\w-]+", job):
            with suppress(NotFound):
                record = self._api.ask("GET", f"jobs/{job}")
        if not is_ours(record):
            raise InputError(f"there is no job {job!r} at {self.address}; see `towerray status`")
        return record

    def _log(self, job: str) -> str:
        return str(self._api.ask("GET", f"jobs/{job}/logs")["logs"])

    def _watch(self, job: str, seconds: float) -> Iterator[Record]:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            yield self._api.ask("GET", f"jobs/{job}")
            time.sleep(POLL_SECONDS)


def _silent_node(seconds: float) -> RunError:
    return RunError(f"no answer in {seconds} s from the node that ran the job; is it still up?")
