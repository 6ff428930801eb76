"""The cache only saves time, so a kernel must run whatever has happened to it."""

import errno
import os
import shutil
import subprocess
from unittest.mock import Mock

import pytest
from numba.core.caching import IndexDataCacheFile
from ray_processes import finished
from small_problems import bracket, saved

import towerray
from towerray.mechanics.fast.jit.dispatchers import Kernel
from towerray.mechanics.fast.jit.kernels import _cache_folder


def double(number):
    return 2 * number


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_file_that_is_cut_short_is_compiled_and_kept_again(pattern, kept, tmp_path):
    Kernel(double, tmp_path)(1)
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(path.read_bytes()[:kept])

    assert Kernel(double, tmp_path)(2.5) == 5 and Kernel(double, tmp_path)(2) == 4
    again = Kernel(double, tmp_path)
    assert again(3) == 6 and not again.entry.stats.cache_misses


def test_a_kernel_runs_if_it_cannot_be_kept(tmp_path, monkeypatch):
    no_room = Mock(side_effect=OSError(errno.ENOSPC, "No space left on device"))
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", no_room)
    (tmp_path / "file").touch()

    assert [Kernel(double, f)(2) for f in (tmp_path, tmp_path / "file", None)] == [4, 4, 4]
    assert no_room.called and not list(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
def test_actors_search_with_emptied_files_on_a_full_disk(tmp_path, pool):
    if subprocess.run(["unshare", "--mount", "true"]).returncode:
        pytest.skip("needs the right to make a mount namespace")
    expected = towerray.optimize(bracket(), chains=1, steps=40, out=tmp_path / "warm", pool=pool)
    copy = shutil.copytree(_cache_folder(), tmp_path / "old" / "kernels" / _cache_folder().name)
    indexes = list(copy.rglob("model_kernels*.nbi"))
    assert indexes
    for path in indexes:
        path.write_bytes(b"")
    (tmp_path / "disk").mkdir()
    script = (
        "mount -t tmpfs -o size=64m tmpfs disk && cp -r old/. disk && "
        '{ cat /dev/zero >disk/filler 2>/dev/null; "$@"; }'
    )
    problem = saved(tmp_path / "p.json", bracket())

    finished(
        f"optimize {problem} --chains 1 --steps 40 --workers 1 --analysis actors --out run",
        os.environ | {"TOWERRAY_CACHE": str(tmp_path / "disk")},
        tmp_path,
        ["unshare", "--mount", "sh", "-c", script, "sh"],
    )

    assert (tmp_path / "run/best.json").read_text() == (expected.folder / "best.json").read_text()
