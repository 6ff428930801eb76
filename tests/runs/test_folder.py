from pathlib import Path

import pytest

from towerray import InputError
from towerray.runs.folder import RunFolder


@pytest.fixture
def earlier(tmp_path):
    folder = RunFolder.claim(tmp_path / "run", "name", overwrite=False)
    folder.best_file.write_text("earlier")
    return folder


def test_an_earlier_run_is_kept_unless_asked(earlier):
    with pytest.raises(InputError, match="--overwrite"):
        RunFolder.claim(earlier.path, "name", overwrite=False)
    assert earlier.best_file.read_text() == "earlier"


def test_overwriting_removes_the_run_and_nothing_else(earlier):
    (earlier.path / "designs").mkdir()
    earlier.design_file(7).write_text("stale")
    (earlier.path / "designs" / "mine.json").write_text("mine")

    RunFolder.claim(earlier.path, "name", overwrite=True)

    assert {path.name for path in earlier.path.rglob("*.json")} == {"run.json", "mine.json"}


def test_a_folder_that_is_not_a_run_is_never_taken(tmp_path):
    (tmp_path / "run.json").write_text("[]")
    with pytest.raises(InputError, match="not a run"):
        RunFolder.claim(tmp_path, "name", overwrite=True)
    assert (tmp_path / "run.json").read_text() == "[]"


def test_default_folders_are_numbered_and_stay_under_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = [RunFolder.claim(None, "../a b", overwrite=True).path for _ in range(2)]
    assert paths == [Path("runs/a-b"), Path("runs/a-b-2")]
