"""How Ray's record of an ended job is read. test_clusters.py has real jobs."""

import pytest

from towerray.runs.job import ACCEPTED, INFEASIBLE_EXIT
from towerray.runs.jobs.states import job_of


def ended(exit_status, message, **more):
    return {
        "submission_id": "a",
        "status": "FAILED",
        "message": message,
        "driver_exit_code": exit_status,
        "driver_node_id": "0f",
        "metadata": {"towerray": "0.1.0", "problem": "a"},
    } | more


@pytest.mark.parametrize(
    ("exit_status", "last_words", "state"),
    [
        (INFEASIBLE_EXIT, "any wording at all", "infeasible"),
        (1, "a problem named No feasible design, and then Ray died", "failed"),
        (3, "Error: every chain failed", "failed"),
    ],
)
def test_a_job_is_infeasible_by_its_exit_status(exit_status, last_words, state):
    job = job_of(ended(exit_status, last_words))

    assert job.state == state and bool(job.failure) == (state == "failed")


@pytest.mark.parametrize(
    ("record", "words"),
    [
        (ended(-9, "Searching"), "killed (SIGKILL)"),
        (ended(-11, "Searching"), "signal 11"),
        (ended(3, "Searching\nError: the disk is full\nmore"), "the disk is full. To"),
        (ended(None, "died", error_type="JOB_SUPERVISOR_ACTOR_DIED"), "with its node"),
    ],
)
def test_a_failed_job_says_why_and_how_to_carry_on(record, words):
    failure = job_of(record, f"{ACCEPTED} /runs/a\n").failure

    assert words in failure and failure.endswith("towerray fetch a && towerray submit runs/a")


def test_a_job_that_never_had_a_folder_is_not_to_be_fetched():
    assert job_of(ended(3, "Error: it lacks numba"), "Error: it lacks numba").failure == (
        "it lacks numba"
    )
