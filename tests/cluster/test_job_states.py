"""How Ray's record of an ended job is read. test_clusters.py has real jobs."""

import pytest
from ray.job_submission import JobDetails

from towerray.cluster.jobs import PROTOCOL, _job
from towerray.runs.job import INFEASIBLE_EXIT

TODAY, RELEASED = {"protocol": PROTOCOL}, {}


@pytest.mark.parametrize(
    ("metadata", "exit_status", "last_words", "state"),
    [
        (TODAY, INFEASIBLE_EXIT, "any wording at all", "infeasible"),
        (TODAY, 1, "a problem named No feasible design, and then Ray died", "failed"),
        (TODAY, 3, "Error: every chain failed", "failed"),
        (RELEASED, 1, "No feasible design was found", "infeasible"),
        (RELEASED, 1, "Ray died", "failed"),
        (RELEASED, INFEASIBLE_EXIT, "sent by the release to a newer head", "infeasible"),
    ],
)
def test_a_job_is_infeasible_by_its_exit_status(metadata, exit_status, last_words, state):
    details = JobDetails(
        type="SUBMISSION",
        submission_id="a",
        entrypoint="towerray job-run",
        status="FAILED",
        message=last_words,
        driver_exit_code=exit_status,
        metadata={"towerray": "0.1.0", "problem": "a"} | metadata,
    )
    assert _job(details).state == state
