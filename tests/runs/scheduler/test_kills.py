"""A search of any kind, stopped in any stage, ends in the undisturbed design."""

import subprocess
import sys
from pathlib import Path

import pytest

import towerray

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]


@pytest.mark.skipif(sys.platform != "linux", reason="the kill test is for Linux")
@pytest.mark.parametrize(
    ("first", "runs"), [pytest.param(2, 1, marks=pytest.mark.ci, id="one"), (0, 16)]
)
def test_random_kills_end_in_the_undisturbed_design(first, runs):
    command = [sys.executable, "-m", "benchmarks.chaos", f"--first={first}", f"--runs={runs}"]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert f"{runs} of {runs} ended in the undisturbed design" in ended.stdout, ended.stderr


def test_a_finished_run_of_a_line_is_resumed(tmp_path):
    line = ROOT / "tests" / "data" / "cases" / "typing" / "resume.yaml"
    run = towerray.optimize(line, out=tmp_path, workers=0, chains=1, steps=40)
    heard = []

    again = towerray.resume(tmp_path, progress=heard.append)

    assert again.feasible and again.best.design == run.best.design
    assert heard[0].chains[0].weight == pytest.approx(run.weight)
