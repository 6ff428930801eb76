"""What must hold with each release of Ray. docs/clusters.md says how to try another."""

import ipaddress
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import ray
from optional_tools import missing
from ray_processes import TOWERRAY, read
from small_problems import bracket, saved

import towerray
from towerray.runs.workers.internals import Private, require_known_ray
from towerray.runs.workers.versions import NEWEST, OLDEST

ROOT = Path(__file__).parents[3]
STRACE = [
    "strace",
    "-ff",
    "--seccomp-bpf",
    "-qq",
    "-yy",
    "-e",
    "trace=listen,connect,sendto,sendmsg,sendmmsg",
]
WITH_A_POOL = """
import os, subprocess, sys
import psutil, towerray

with towerray.open_pool(1) as pool:
    towerray.optimize(sys.argv[1], chains=1, steps=300, out="run", pool=pool)
    (host,) = psutil.Process().children()
    (raylet,) = (process for process in host.children() if process.name() == "raylet")
    (head,) = (word.partition("=")[2] for word in raylet.cmdline() if word.startswith("--gcs-addr"))
    assert head.startswith("127.0.0.1:")
    ask = "import sys, ray._raylet as r; r.GcsClient(address=sys.argv[1]).get_all_node_info()"
    stranger = subprocess.run(
        [sys.executable, "-c", ask, head],
        env=os.environ | {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": "another"},
        capture_output=True,
    )
    assert b"AuthenticationError" in stranger.stderr, stranger
"""


@pytest.fixture
def unchecked():
    require_known_ray.cache_clear()


def test_the_package_asks_for_the_supported_releases():
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]

    assert f"ray[default]>={OLDEST[0]}.{OLDEST[1]},<{NEWEST[0]}.{NEWEST[1] + 1}" in required


def test_only_one_file_imports_rays_private_modules():
    private = re.compile(r"\bray\.(_[a-z]|experimental)|from ray import _")
    sources = (ROOT / "towerray").rglob("*.py")

    assert [path.name for path in sources if private.search(path.read_text())] == ["internals.py"]


@pytest.mark.parametrize("name", [Private.DASHBOARD, Private.BEYOND_LOOPBACK, Private.KV_PUT])
def test_a_ray_that_lacks_a_private_name_is_refused_by_that_name(name, unchecked, monkeypatch):
    require_known_ray.__wrapped__()
    monkeypatch.delattr(name.value.replace(":", "."))

    with pytest.raises(towerray.RunError, match=f"lacks {name.value}.*--workers 0"):
        towerray.optimize(bracket(), address="127.0.0.1:1")


@pytest.mark.parametrize("version", ["2.51.2", "2.99.0", "3.0.0.dev0"])
def test_a_release_that_was_not_tried_is_refused(version, unchecked, monkeypatch):
    monkeypatch.setattr(ray, "__version__", version)

    with pytest.raises(towerray.RunError, match=f"Ray 2.52 to 2.*this is Ray {version}"):
        towerray.optimize(bracket(), address="127.0.0.1:1")


def traced_hosts(folder):
    """The addresses at which any process listened, and those that any called or wrote to."""
    text = "".join(path.read_text(errors="replace") for path in folder.iterdir())
    listening = re.findall(r"^listen\(\d+<(?!UNIX)\w+:\[\[?(.*?)\]?(?::\d+)?\]>", text, re.M)
    called = re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"(.*?)"', text)
    return set(listening), set(called)


def is_loopback(host):
    return ipaddress.ip_address(host.removeprefix("::ffff:")).is_loopback


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize("starter", ["command", "pool"])
def test_a_private_ray_listens_and_calls_only_on_loopback(starter, newcomer, trap, tmp_path):
    if not shutil.which("strace"):
        missing("strace", "install it")
    problem = saved(tmp_path / "p.json", bracket())
    options = [
        "--chains",
        "1",
        "--steps",
        "300",
        "--workers",
        "1",
        "--analysis",
        "actors",
        "--out",
        "run",
    ]
    command = {
        "command": [*TOWERRAY, "optimize", problem, *options],
        "pool": [sys.executable, "-c", WITH_A_POOL, problem],
    }[starter]
    (tmp_path / "traces").mkdir()

    subprocess.run(
        [*STRACE, "-o", "traces/of", *command], cwd=tmp_path, env=newcomer, timeout=600, check=True
    )

    listening, called = traced_hosts(tmp_path / "traces")
    assert listening and called and all(map(is_loopback, listening | called)), (listening, called)
    assert "caller" not in read(tmp_path / "run" / "run.json")["nodes"]
    with pytest.raises(BlockingIOError):
        pytest.fail(f"a request left Ray: {trap.accept()[0].recv(200)}")
