"""Folders as released versions wrote them. Add new ones here, and never rewrite the old."""

import shutil
from pathlib import Path

import pytest

import towerray

STORED = Path(__file__).parent.parent / "data" / "format-1"
HAND_OPTIMUM = 32.8  # of `small_problems.bracket`


@pytest.mark.parametrize("name", ["run", "interrupted-run", "study"])
def test_a_folder_is_checked_reported_and_resumed(name, pool, tmp_path):
    folder = shutil.copytree(STORED / name, tmp_path / name)

    stored = towerray.check(folder / "problem.json", folder / "best.json")
    page = towerray.report(folder).read_text()
    resumed = towerray.resume(folder, pool=pool)

    assert stored.feasible and "Confirmed: the design passes" in page
    assert (resumed.status, resumed.weight) == ("finished", pytest.approx(HAND_OPTIMUM))
