import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import towerray

KERNEL = """
from towerray.model.units import GRAVITY
from towerray.mechanics.fast.jit.kernels import kernel

@kernel
def weight(mass):
    return mass * GRAVITY
"""


@pytest.mark.slow
@pytest.mark.ci
def test_a_constant_that_is_edited_in_another_file_reaches_the_kernels(tmp_path):
    package = shutil.copytree(Path(towerray.__file__).parent, tmp_path / "towerray")
    (package / "weighing.py").write_text(KERNEL)
    units = package / "model" / "units.py"

    def weight():
        code = "from towerray.weighing import weight; print(weight(2.0))"
        environment = os.environ | {"TOWERRAY_CACHE": str(tmp_path / "cache")}
        command = [sys.executable, "-c", code]
        return float(subprocess.check_output(command, cwd=tmp_path, env=environment))

    assert weight() == 2 * 9.80665
    units.write_text(units.read_text().replace("GRAVITY = 9.80665", "GRAVITY = 10.0"))
    assert weight() == 20
