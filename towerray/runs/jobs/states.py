"""Reading Ray's record of a job: how it stands, and if it failed, why and what to do."""

import time
from typing import Any

from towerray.runs.job import ACCEPTED, INFEASIBLE_EXIT, Job
from towerray.runs.jobs.shipping import NO_PYTHON

Record = dict[str, Any]  # as the Jobs API gives it
KILLED = (-9, 128 + 9)  # by SIGKILL, as Python and as a shell report it


def is_ours(record: Record) -> bool:
    """Whether `submit` sent this job."""
    return bool(record.get("submission_id")) and "towerray" in (record.get("metadata") or {})


def has_ended(record: Record) -> bool:
    """Whether the job has finished, failed or been stopped."""
    return record["status"] not in ("PENDING", "RUNNING")


def job_of(record: Record, log: str = "") -> Job:
    """Turn Ray's record of a job, whose times are in milliseconds, into a `Job`."""
    state = {"SUCCEEDED": "finished"}.get(record["status"], record["status"].lower())
    if record.get("driver_exit_code") == INFEASIBLE_EXIT:
        state = "infeasible"
    began = (record.get("start_time") or 0) / 1000
    ended = time.time()
    if record.get("end_time"):
        ended = record["end_time"] / 1000
    failure = None
    if state == "failed":
        failure = _failure(record, log)
    return Job(
        id=record["submission_id"],
        problem=record["metadata"]["problem"],
        state=state,
        seconds=max(0.0, ended - began),
        latest=tuple(log.partition(ACCEPTED)[2].splitlines()[1:][-Job.LATEST_LINES :]),
        failure=failure,
    )


def cause(record: Record) -> str:
    """Why a job failed. If its command ended, Ray's message holds the end of the log."""
    status, kind = record.get("driver_exit_code"), record.get("error_type")
    lines = (record.get("message") or "").strip().splitlines() or ["Ray gives no reason"]
    errors = [line.removeprefix("Error: ") for line in lines if line.startswith("Error: ")]
    if status == NO_PYTHON:
        return "the head has no Python 3.11 or later with Ray on PATH; start Ray with it there"
    if status in KILLED:
        return "it was killed (SIGKILL), by a person or because its node ran out of memory"
    if status and status < 0:
        return f"it was ended by signal {-status}"
    if kind == "JOB_SUPERVISOR_ACTOR_DIED":
        return "Ray lost the process that watched it, which was killed or went down with its node"
    if kind == "RUNTIME_ENV_SETUP_FAILURE":
        said = [line.strip() for line in lines if "ERROR: " in line] or lines
        return (
            f"Ray could not set up its environment ({said[-1].strip()}); "
            "install towerray on the nodes, and submit without --install-dependencies"
        )
    return (errors or lines)[-1].strip()


def _failure(record: Record, log: str) -> str:
    if not record.get("driver_node_id") or (log and ACCEPTED not in log):
        return cause(record)  # it never had a folder
    job = record["submission_id"]
    return (
        f"{cause(record).rstrip('.')}. To carry on from its checkpoints: "
        f"towerray fetch {job} && towerray submit runs/{job}"
    )
