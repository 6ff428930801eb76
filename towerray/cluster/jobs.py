"""The sending side of a job. Everything goes through the Ray Jobs API, the run folder included."""

import logging
import os
import re
import secrets
import shlex
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import ray
import requests
from ray.exceptions import AuthenticationError
from ray.job_submission import JobDetails, JobSubmissionClient

from towerray.cluster.connection import ANSWER_SECONDS, CONNECT_SECONDS, refused_token
from towerray.cluster.process import ONE_THREAD, environment
from towerray.errors import InputError, RunError
from towerray.runs.archive import pack
from towerray.runs.job import ACCEPTED, INFEASIBLE_EXIT, Job

ADDRESS_VARIABLES = ("RAY_API_SERVER_ADDRESS", "RAY_ADDRESS")
JOBS_PORT = 8265
POLL_SECONDS = 0.5
ACCEPT_SECONDS = 20  # how long `submit` watches for a job that cannot start
STOP_SECONDS = 300  # to confirm and save; Ray's default would kill the job after 3
FETCH_SECONDS = 120
TIMEOUTS = CONNECT_SECONDS, ANSWER_SECONDS
ARCHIVE = "archive.txt"
PROTOCOL = "2"  # in a job's metadata; the jobs of release 0.1.0 have none
NOT_FOUND = 127  # the shell's exit status


class _Client(JobSubmissionClient):
    def _do_request(self, *args: Any, **kwargs: Any) -> requests.Response:
        """Ray's own client waits for ever."""
        return super()._do_request(*args, timeout=TIMEOUTS, **kwargs)


class Jobs:
    """The towerray jobs of one cluster."""

    def __init__(self, address: str | None) -> None:
        self.address = _url(address)
        # Ray's client would let these variables overrule the address that it is given.
        with environment(dict.fromkeys(ADDRESS_VARIABLES, "")), self._plain_errors():
            # Asked first, or a missing token would be blamed for a cluster that is not there.
            requests.get(f"{self.address}/api/version", timeout=TIMEOUTS)
            self._client = _Client(self.address)
        theirs = str(self._client._server_ray_version)
        if theirs.split(".")[:2] != ray.__version__.split(".")[:2]:
            raise RunError(
                f"the cluster at {self.address} runs Ray {theirs}, and towerray needs "
                f"{ray.__version__}; install towerray on its nodes, and restart it"
            )

    def submit(self, folder: Path, name: str, scratch: Path) -> Job:
        """Have the cluster carry on a copy of `folder`, as `resume` would. `scratch` is empty."""
        stem = re.sub(r"[^A-Za-z0-9]+", "-", name)[:30].strip("-") or "run"
        job = f"{stem}-{secrets.token_hex(4)}"
        (scratch / ARCHIVE).write_text(pack(folder))
        variables = ONE_THREAD | {"RAY_JOB_STOP_WAIT_TIME_S": str(STOP_SECONDS)}
        # A .gitignore above the scratch folder must not keep the archive at home.
        with environment({"RAY_RUNTIME_ENV_IGNORE_GITIGNORE": "1"}), _quiet(), self._plain_errors():
            self._client.submit_job(
                entrypoint=_command("job-run", job, ARCHIVE, version("towerray")),
                submission_id=job,
                runtime_env={"working_dir": str(scratch), "env_vars": variables},
                metadata={"towerray": version("towerray"), "problem": name, "protocol": PROTOCOL},
            )
        for details in self._watch(job, ACCEPT_SECONDS):
            if ACCEPTED in self.logs(job):
                break
            if details.status.is_terminal():
                raise RunError(f"job {job} did not start: {self._last_words(details)}")
        return self.status(job)

    def list(self) -> list[Job]:
        with self._plain_errors():
            ours = [details for details in self._client.list_jobs() if _is_ours(details)]
        return [_job(details) for details in sorted(ours, key=lambda d: d.start_time or 0)]

    def status(self, job: str) -> Job:
        return _job(self._details(job), self._log(job))

    def logs(self, job: str) -> str:
        self._details(job)
        return self._log(job)

    def follow(self, job: str) -> Iterator[str]:
        """The log, piece by piece, until the job ends."""
        shown = 0
        while True:
            ended, log = self._details(job).status.is_terminal(), self._log(job)
            yield log[shown:]
            shown = len(log)
            if ended:
                return
            time.sleep(4 * POLL_SECONDS)

    def stop(self, job: str) -> Job:
        """Returns once the job has confirmed and saved its best design so far."""
        self._details(job)
        with self._plain_errors():
            self._client.stop_job(job)
        self._await_end(job, STOP_SECONDS + ANSWER_SECONDS)
        return self.status(job)

    def fetch(self, job: str) -> str:
        """The job's folder as an archive, printed by a second job on the node that holds it."""
        details = self._details(job)
        if not details.driver_node_id:
            raise RunError(f"job {job} has not started, so it has no folder; see `towerray status`")
        with self._plain_errors():
            courier = self._client.submit_job(
                entrypoint=_command("job-pack", job),
                entrypoint_label_selector={"ray.io/node-id": details.driver_node_id},
            )
        try:
            ended = self._await_end(courier, FETCH_SECONDS)
            if ended.driver_exit_code != 0:
                raise RunError(f"cannot fetch job {job}: {self._last_words(ended)}")
            return self._log(courier)
        finally:
            with suppress(RunError), self._plain_errors():
                self._client.stop_job(courier)
                self._client.delete_job(courier)

    def _details(self, job: str) -> JobDetails:
        details = None
        if re.fullmatch(r"[\w-]+", job):
            with self._plain_errors():
                answer = self._client._do_request("GET", f"/api/jobs/{job}")
                if answer.status_code != 404:
                    answer.raise_for_status()
                    details = JobDetails(**answer.json())
        if details is None or not _is_ours(details):
            raise InputError(f"there is no job {job!r} at {self.address}; see `towerray status`")
        return details

    def _log(self, job: str) -> str:
        with self._plain_errors():
            return str(self._client.get_job_logs(job))

    def _watch(self, job: str, seconds: float) -> Iterator[JobDetails]:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            with self._plain_errors():
                details = self._client.get_job_info(job)
            yield details
            time.sleep(POLL_SECONDS)

    def _await_end(self, job: str, seconds: float) -> JobDetails:
        for details in self._watch(job, seconds):
            if details.status.is_terminal():
                return details
        raise RunError(f"no answer in {seconds} s from the node that ran the job; is it still up?")

    def _last_words(self, details: JobDetails) -> str:
        if details.driver_exit_code == NOT_FOUND:
            return "the head has no `towerray` command; install it, and start Ray with it on PATH"
        log = self._log(str(details.submission_id)) if details.driver_exit_code else details.message
        return (str(log).strip().splitlines() or ["no reason given"])[-1].removeprefix("Error: ")

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except AuthenticationError:
            raise refused_token(self.address) from None
        except (ConnectionError, requests.ConnectionError, requests.Timeout):
            raise RunError(
                f"cannot reach the Ray Jobs API at {self.address}; give the address of the "
                f"dashboard, by default on port {JOBS_PORT}, and check the tunnel to it"
            ) from None
        except (RuntimeError, requests.RequestException, KeyError) as error:
            reason = (str(error).strip().splitlines() or [""])[-1][:300]
            raise RunError(f"{self.address} could not serve the request: {reason}") from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Ray would narrate its upload."""
    before = logging.root.manager.disable
    logging.disable(max(before, logging.INFO))
    try:
        yield
    finally:
        logging.disable(before)


def _url(address: str | None) -> str:
    if address is None:
        set_urls = (os.environ.get(name, "") for name in ADDRESS_VARIABLES)
        address = next((url for url in set_urls if url.startswith("http")), "127.0.0.1")
    if "@" in address:
        raise InputError("--address: leave out the user and password; Ray uses a token")
    with suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"http://{address}")
        if parts.scheme in ("http", "https") and parts.hostname and address != "auto":
            port = "" if parts.port or "://" in address else f":{JOBS_PORT}"
            return f"{parts.scheme}://{parts.netloc}{port}{parts.path.rstrip('/')}"
    raise InputError(f"--address: got {address!r}; give a URL such as http://127.0.0.1:{JOBS_PORT}")


def _command(*arguments: str) -> str:
    """Ray started from an environment that was not activated lacks it on PATH: try ours too."""
    ours = shlex.quote(str(Path(sys.executable).parent))
    return f'PATH="$PATH":{ours}; exec {shlex.join(["towerray", *arguments])}'


def _is_ours(details: JobDetails) -> bool:
    return bool(details.submission_id) and "towerray" in (details.metadata or {})


def _is_infeasible(details: JobDetails) -> bool:
    if details.driver_exit_code == 1 and "protocol" not in (details.metadata or {}):
        # Such a job had no exit status of its own for this, so only its last words tell.
        return "No feasible design" in (details.message or "")
    return details.driver_exit_code == INFEASIBLE_EXIT


def _job(details: JobDetails, log: str = "") -> Job:
    state = {"SUCCEEDED": "finished"}.get(details.status.value, details.status.value.lower())
    if _is_infeasible(details):
        state = "infeasible"
    began = (details.start_time or 0) / 1000
    ended = details.end_time / 1000 if details.end_time else time.time()
    return Job(
        id=str(details.submission_id),
        problem=(details.metadata or {})["problem"],
        state=state,
        seconds=max(0.0, ended - began),
        latest=tuple(log.partition(ACCEPTED)[2].splitlines()[1:][-Job.LATEST_LINES :]),
    )
