"""The sending side of a job. Everything goes through the Ray Jobs API, the run folder included."""

import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from towerray.errors import InputError, RunError
from towerray.runs.job import ACCEPTED, Job
from towerray.runs.jobs.archive import holds_archive, pack
from towerray.runs.jobs.head import FETCH_SECONDS, dependencies
from towerray.runs.jobs.jobs_api import JobsApi, NotFound, Outage
from towerray.runs.jobs.shipping import head_command, shipped_files
from towerray.runs.jobs.states import Record, cause, has_ended, is_ours, job_of
from towerray.runs.workers.access import ANSWER_SECONDS
from towerray.runs.workers.process import ONE_THREAD
from towerray.runs.workers.versions import SUPPORTED, is_supported, release

POLL_SECONDS = 0.5
ACCEPT_SECONDS = 20  # how long `submit` watches for a job that cannot start
ARRIVE_SECONDS = 10  # how long it looks for a job whose submission got no answer
STOP_SECONDS = 300  # to confirm and save; Ray's default would kill the job after 3
ARCHIVE = "archive.txt"
PLACES_JOBS = (2, 54)  # the first Ray that can be told a job's node; by default that is the head


class Jobs:
    """The towerray jobs of one cluster."""

    def __init__(self, address: str | None) -> None:
        self._api = JobsApi(address)
        self.address = self._api.address
        try:
            self._ray = str(self._api.ask("GET", "version")["ray_version"])
        except (NotFound, KeyError, TypeError):
            raise self._api.unreachable("something else answers there") from None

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
        request = self._request(
            head_command("run_command", "job-run", job, ARCHIVE),
            environment,
            submission_id=job,
            metadata={"towerray": version("towerray"), "problem": name},
        )
        try:
            self._api.ask_once("POST", "jobs/", json=request)
        except Outage as outage:
            # Perhaps only the answer was lost, so the job is looked for, and never sent again.
            with _in_doubt(job):
                self._await_arrival(job, outage)
        with _in_doubt(job):
            failure = self._failure_to_start(job)
            if failure is None:
                return self.status(job)
        raise RunError(f"job {job} did not start: {failure}")

    def list(self) -> list[Job]:
        """Return the jobs that towerray sent, oldest first."""
        ours = filter(is_ours, self._api.ask("GET", "jobs/"))
        return [job_of(each) for each in sorted(ours, key=lambda r: r.get("start_time") or 0)]

    def status(self, job: str) -> Job:
        """Return how a job stands, with the last lines of its log."""
        record, log = self._record(job), ""
        with suppress(RunError):  # the log is lost with its node, which is what the record tells
            log = self._log(job, briefly=True)
        return job_of(record, log)

    def logs(self, job: str) -> str:
        """Return all that a job has printed."""
        self._record(job)
        return self._log(job)

    def follow(self, job: str) -> Iterator[str]:
        """The log, piece by piece, until the job ends."""
        shown = 0
        while True:
            ended, log = has_ended(self._record(job)), self._log(job)
            yield log[shown:]
            shown = max(shown, len(log))  # Ray gives an empty log while it cannot find the file
            if ended:
                return
            time.sleep(4 * POLL_SECONDS)

    def stop(self, job: str) -> Job:
        """End a job, and return once it has confirmed and saved its best design so far."""
        self._record(job)
        self._stop(job, STOP_SECONDS + ANSWER_SECONDS)
        return self.status(job)

    def fetch(self, job: str) -> str:
        """The job's folder as an archive, printed by a second job on the node that holds it."""
        node = self._record(job).get("driver_node_id")
        if not node:
            raise RunError(f"job {job} has not started, so it has no folder; see `towerray status`")
        request = self._request(head_command("lend_folder", job), {})
        if release(self._ray) >= PLACES_JOBS:
            request["entrypoint_label_selector"] = {"ray.io/node-id": node}
        # This may be repeated: a spare courier only reads, and ends by itself.
        courier = self._api.ask("POST", "jobs/", json=request)["submission_id"]
        try:
            for record in self._watch(courier, FETCH_SECONDS):
                if has_ended(record):
                    raise RunError(f"cannot fetch job {job}: {cause(record)}")
                log = self._log(courier)
                if holds_archive(log):
                    return log
            raise _silent_node(FETCH_SECONDS)
        finally:
            with suppress(RunError):
                self._stop(courier, ANSWER_SECONDS)
                self._api.ask("DELETE", f"jobs/{courier}")

    def _request(self, command: str, environment: dict[str, Any], **options: Any) -> dict[str, Any]:
        """Upload this very towerray, and return the request for a job that can import it."""
        environment = environment | {"py_modules": [self._api.upload(shipped_files())]}
        return {"entrypoint": command, "runtime_env": environment, **options}

    def _await_arrival(self, job: str, outage: Outage) -> None:
        deadline = time.monotonic() + ARRIVE_SECONDS
        while time.monotonic() < deadline:
            with suppress(NotFound):
                self._api.ask("GET", f"jobs/{job}")
                return
            time.sleep(POLL_SECONDS)
        raise RunError(f"the submission got no answer ({outage}), and has not arrived")

    def _failure_to_start(self, job: str) -> str | None:
        """Why the job ended before it took up its folder. None if it did, or is still pending."""
        for record in self._watch(job, ACCEPT_SECONDS):
            if ACCEPTED in self._log(job):
                break
            if has_ended(record):
                return cause(record)
        return None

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

    def _log(self, job: str, briefly: bool = False) -> str:
        return str(self._api.ask("GET", f"jobs/{job}/logs", briefly=briefly)["logs"])

    def _watch(self, job: str, seconds: float) -> Iterator[Record]:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            yield self._api.ask("GET", f"jobs/{job}")
            time.sleep(POLL_SECONDS)


@contextmanager
def _in_doubt(job: str) -> Iterator[None]:
    """Once a job is sent, an error must name it, or the user would send it again."""
    try:
        yield
    except RunError as error:
        raise RunError(
            f"{error}. The job was sent once, and may run: see `towerray status {job}` "
            "before you submit it again"
        ) from None


def _silent_node(seconds: float) -> RunError:
    return RunError(f"no answer in {seconds} s from the node that ran the job; is it still up?")
