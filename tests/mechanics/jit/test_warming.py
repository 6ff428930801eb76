import os
import subprocess
import sys

import pytest

KERNELS = """
from towerray.mechanics.fast.jit.kernels import kernel

@kernel
def double(x):
    return 2 * x

@kernel
def first(x):
    return double(x) + 1

@kernel
def second(x):
    return x / 2

@kernel
def hidden(x):
    return -x

@kernel
def unused(x):
    return x

def work():
    if first(1.0) + second(1.0) == 3.5:
        hidden(1.0)
"""
SCRIPT = """
from threading import Event
from towerray.mechanics.fast.jit.warming import compile_kernels, lacking_kernels
from sums import work

assert [each.__name__ for each in lacking_kernels(work)] == ["first", "second"]
compile_kernels(work, 2, Event())
assert not lacking_kernels(work)
import sums
assert all(k.entry.stats.cache_hits for k in (sums.first, sums.second, sums.hidden))
"""


@pytest.mark.slow
@pytest.mark.ci
def test_other_processes_compile_the_kernels_that_the_work_needs_and_no_others(tmp_path):
    (tmp_path / "sums.py").write_text(KERNELS)
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = os.environ | {"TOWERRAY_CACHE": str(tmp_path / "cache")}

    subprocess.run([sys.executable, tmp_path / "script.py"], env=environment, check=True)

    cached = sorted(path.name.split("-")[0] for path in tmp_path.rglob("*.nbi"))
    assert cached == ["sums.first", "sums.hidden", "sums.second"]
