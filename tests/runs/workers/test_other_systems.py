"""Temporary folders and locks, here and as they would be on Windows. No Windows is used."""

import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from small_problems import bracket

import towerray
from towerray.files.atomic import replace_file
from towerray.runs.folder import RunFolder
from towerray.runs.workers import private
from towerray.runs.workers.process import ending_signals

OWNER = """
import sys, tempfile
from towerray.runs.workers import private
if sys.argv[2] == "windows":
    import filelock
    sys.modules["fcntl"] = None
tempfile.tempdir, private.SHORT_ROOTS = sys.argv[1], ()
print(private.private_home(), flush=True)
input()
"""


@pytest.fixture(params=["posix", "windows"])
def system(request, monkeypatch, tmp_path):
    """It has no temporary folder but the test's own."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(private, "SHORT_ROOTS", ())
    if request.param == "windows":
        import filelock  # noqa: F401  (which has its own way to lock there)

        monkeypatch.setitem(sys.modules, "fcntl", None)
        monkeypatch.delattr(signal, "SIGHUP")
    return request.param


def test_the_next_run_clears_only_the_folders_of_dead_runs(system, tmp_path):
    (tmp_path / "tr-not-ours").mkdir()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", OWNER, tmp_path, system], **pipes) as owner:
        theirs = Path(owner.stdout.readline().strip())
        first = private.private_home()
        assert theirs.parent == tmp_path and theirs.exists()
        owner.kill()

    second = private.private_home()

    assert set(tmp_path.iterdir()) == {tmp_path / "tr-not-ours", first, second}
    for home in (first, second):
        private.remove_home(home)


def test_a_run_locks_its_folder_and_frees_it(system, pool, tmp_path):
    run = towerray.optimize(bracket(), out=tmp_path / "run", chains=1, steps=20, pool=pool)

    with RunFolder(run.folder).locked(), pytest.raises(towerray.InputError, match="still going"):
        towerray.resume(run.folder, pool=pool)

    assert towerray.resume(run.folder, pool=pool).weight == run.weight
    assert len(ending_signals()) == 1 or system == "posix"


def test_a_file_that_a_reader_holds_for_a_moment_is_still_replaced(monkeypatch, tmp_path):
    refusals, rename = [PermissionError()], Path.replace

    def as_on_windows(source, target):
        if refusals:
            raise refusals.pop()
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    replace_file(tmp_path / "run.json", "new")

    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]
