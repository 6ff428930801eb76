"""The Ray that a run starts for itself, watched from outside."""

import ipaddress
import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from small_problems import bracket, saved

from towerray.kernels import cache_root

TWO_RUNS = """
import os, signal, sys
import ray, towerray

def state():
    return dict(os.environ), os.getcwd(), signal.getsignal(signal.SIGTERM)

before = state()
for seed in (1, 2):
    with towerray.open_pool(1) as pool:
        assert ray.get_runtime_context().gcs_address.startswith("127.0.0.1:")
        assert state() == before
        print(towerray.optimize(sys.argv[1], steps=300, seed=seed, pool=pool).weight)
    assert state() == before and not ray.is_initialized()
"""


@pytest.fixture
def trap():
    """A proxy that catches every web request, so that none could leave even if a guard broke."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield server


@pytest.fixture
def newcomer(tmp_path, trap):
    """An environment with no Ray setting, an empty home, and all web requests trapped."""
    (tmp_path / "home").mkdir()
    proxy = f"http://127.0.0.1:{trap.getsockname()[1]}"
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("RAY_") and not name.lower().endswith("_proxy")
    }
    own = {"HOME": str(tmp_path / "home"), "TOWERRAY_CACHE": str(cache_root().absolute())}
    return kept | own | {"http_proxy": proxy, "https_proxy": proxy}


def hosts(process):
    for connection in process.net_connections("inet"):
        for end in filter(None, (connection.laddr, connection.raddr)):
            address = ipaddress.ip_address(end.ip)
            yield getattr(address, "ipv4_mapped", None) or address


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_ray_stays_on_loopback_and_ctrl_c_leaves_nothing_behind(tmp_path, newcomer, trap):
    command = [sys.executable, "-c", "from towerray.cli.main import main; main()", "optimize"]
    with psutil.Popen(
        [*command, "truss10-size", "--time-limit", "600", "--workers", "1", "--out", "run"],
        cwd=tmp_path,
        env=newcomer,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as run:
        try:
            assert any(line.startswith("Searching") for line in run.stderr)
            family = run.children(recursive=True)
            commands = " ".join(" ".join(process.cmdline()) for process in family)
            addresses = {host for process in (run, *family) for host in hosts(process)}
            raylet = next(process for process in family if process.name() == "raylet").environ()
            has_marker = Path(raylet["HOME"], "ray_bootstrap_config.yaml").exists()
            os.killpg(run.pid, signal.SIGINT)  # as a terminal does
            _, last_words = run.communicate(timeout=60)
        finally:
            if run.poll() is None:
                run.kill()

    assert addresses and all(address.is_loopback for address in addresses)
    assert "ChainWorker" in commands and "UsageStatsHead" not in commands
    assert has_marker and raylet["RAY_USAGE_STATS_ENABLED"] == "0"
    with pytest.raises(BlockingIOError):
        pytest.fail(f"a request left Ray: {trap.accept()[0].recv(200)}")
    assert run.returncode == 130 and "Traceback" not in last_words
    assert not list(filter(is_alive, family))
    assert not Path(raylet["HOME"]).exists() and not list((tmp_path / "home").iterdir())
    assert json.loads((tmp_path / "run" / "run.json").read_text())["status"] == "interrupted"


def test_a_program_gets_its_process_back_and_can_start_ray_again(tmp_path, newcomer):
    (tmp_path / "scipy.py").write_text("raise ImportError('a worker imported a stray file')")
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts" / "two_runs.py").write_text(TWO_RUNS)
    command = [sys.executable, "scripts/two_runs.py", saved(tmp_path / "p.json", bracket())]

    done = subprocess.run(
        command, cwd=tmp_path, env=newcomer, capture_output=True, text=True, timeout=300
    )

    assert done.returncode == 0, done.stderr
    assert [float(line) for line in done.stdout.split()] == pytest.approx([32.8, 32.8])
