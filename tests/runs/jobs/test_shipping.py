"""Jobs on a cluster whose nodes have Ray, and no towerray or another one."""

import json
import os
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest
from loopback_cluster import loopback_cluster
from ray_processes import command, finished, read, wait_until
from small_problems import bracket, saved

import towerray
from towerray.runs.jobs.head import dependencies
from towerray.runs.jobs.shipping import shipped_files
from towerray.runs.workers.code import code_files, code_hash

WHEEL_FILES = ("METADATA", "WHEEL", "RECORD")


def written(files, folder):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def environment_without_towerray(folder):
    """A virtual environment with links to all our other packages. Return its site-packages."""
    venv.create(folder, symlinks=True)
    (site,) = folder.glob("lib/*/site-packages")
    holders = [Path(entry) for entry in sys.path if any(Path(entry).glob("*.dist-info"))]
    for package in (path for holder in holders for path in holder.iterdir()):
        is_wanted = "towerray" not in package.name and package.suffix != ".pth"
        if is_wanted and not (site / package.name).exists():
            (site / package.name).symlink_to(package)
    return site


def take_out_as_a_wheel(site, module, folder):
    (info,) = site.glob(f"{module}-*.dist-info")
    with zipfile.ZipFile(folder / f"{info.stem}-py3-none-any.whl", "w") as wheel:
        for path in (*(site / module).glob("*.py"), *(info / name for name in WHEEL_FILES)):
            wheel.write(path, path.relative_to(site))
    info.unlink()
    (site / module).unlink()


def test_the_hash_follows_the_code_and_not_its_place_or_line_endings(tmp_path):
    files = code_files()
    windows = {name: content.replace(b"\n", b"\r\n") for name, content in files.items()}
    litter = {"__pycache__/a.pyc": b"", "configs/mine.yaml": b"", ".errors.py.swp": b""}

    assert {"cli/main.py", "outputs/html/templates/page.html"} <= files.keys()
    assert code_hash(written(windows | litter, tmp_path / "same")) == code_hash()
    assert code_hash(written(files | {"cli/main.py": b""}, tmp_path / "other")) != code_hash()


@pytest.mark.parametrize("node", ["same", "other", "none"])
def test_a_node_uses_its_own_towerray_only_if_that_is_the_same_code(node, tmp_path):
    shipped = written(shipped_files(), tmp_path / "shipped")
    own = {"same": code_files(), "other": code_files() | {"more.py": b""}, "none": {}}[node]
    written(own, tmp_path / "own" / "towerray")

    found = subprocess.check_output(
        [sys.executable, "-S", "-c", "import towerray.errors; print(towerray.errors.__file__)"],
        env={"PYTHONPATH": os.pathsep.join([str(shipped), str(tmp_path / "own")])},
        cwd=tmp_path,
        text=True,
    )

    assert Path(found).is_relative_to(tmp_path / "own" if node == "same" else shipped)


def test_the_dependencies_leave_ray_and_the_extras_alone():
    names = {each.name for each in dependencies()}

    assert "numba" in names and not names & {"ray", "pytest", "towerray"}


@pytest.mark.slow
def test_a_job_brings_its_code_and_on_request_its_dependencies(newcomer, tmp_path):
    site = environment_without_towerray(tmp_path / "node")
    take_out_as_a_wheel(site, "jinja2", tmp_path)
    newcomer |= {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}
    problem = saved(tmp_path / "p.json", bracket())
    with loopback_cluster(newcomer, tmp_path / "node" / "bin" / "python") as cluster:

        def cli(arguments, status=0):
            where = f"--address {cluster.url}"
            return finished(f"{arguments} {where}", cluster.environment, tmp_path, (), status)

        cluster.grow_to(1)
        # On a busy machine `submit` may return while the job is pending, so its record is read.
        sending = f"submit {problem} --address {cluster.url}"
        with command(sending, cluster.environment, tmp_path) as refused:
            refused.communicate(timeout=300)
        refusal = wait_until(lambda: json.loads(cli("status --json"))[0]["failure"])
        job = cli(f"submit {problem} --chains 1 --steps 300 --install-dependencies").strip()
        log = cli(f"logs {job} --follow")
        assert json.loads(cli(f"status {job} --json"))["state"] == "finished", log
        cli(f"fetch {job} --out back")

    assert "lacks jinja2>=" in refusal and "--install-dependencies" in refusal
    assert list(read(tmp_path / "back" / "run.json")["nodes"]) == cluster.nodes
    assert towerray.check(problem, tmp_path / "back" / "best.json").feasible
    assert towerray.__version__ in (tmp_path / "back" / "report.html").read_text()
