import errno
from itertools import count
from pathlib import Path

import pytest
from small_problems import bracket

import towerray
from towerray import InputError, RunError
from towerray.api.run_options import start_and_settings, start_and_study_plan
from towerray.runs.folder import RunFolder
from towerray.runs.plan import Plan
from towerray.runs.studies.folder import StoredStudy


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


def fill_the_disk(monkeypatch, files_that_fit):
    written = count()

    def fsync(_):
        if next(written) >= files_that_fit:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("towerray.files.atomic.os.fsync", fsync)


def begin(kind, out, overwrite=False):
    if kind == "study":
        return StoredStudy.create(*start_and_study_plan(bracket(), seeds=2), out, overwrite)
    return Plan.create(*start_and_settings(bracket()), out, overwrite)


@pytest.mark.parametrize("files_that_fit", range(3))
@pytest.mark.parametrize("kind", ["run", "study"])
def test_a_disk_that_fills_at_the_start_leaves_the_folder_empty(
    kind, files_that_fit, tmp_path, monkeypatch
):
    fill_the_disk(monkeypatch, files_that_fit)
    with pytest.raises(
        RunError, match=r"cannot write .*\.json: No space left on device; make room"
    ):
        begin(kind, tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("files_that_fit", range(3))
def test_a_disk_that_fills_while_a_run_is_replaced_leaves_it_to_resume(
    files_that_fit, tmp_path, monkeypatch
):
    begin("run", tmp_path)
    with monkeypatch.context() as patch, pytest.raises(RunError):
        fill_the_disk(patch, files_that_fit)
        begin("run", tmp_path, overwrite=True)

    Plan.take_up(*start_and_settings(bracket(), steps=7), tmp_path, any_chains=False)

    assert Plan.load(tmp_path).settings.steps == 7


@pytest.mark.parametrize("kind", ["run", "study"])
def test_an_empty_record_is_overwritten(kind, tmp_path):
    (tmp_path / f"{kind}.json").touch()
    with pytest.raises(InputError, match="ended before it saved anything; start it again"):
        towerray.resume(tmp_path)
    assert begin(kind, tmp_path, overwrite=True).folder.problem_file.exists()
