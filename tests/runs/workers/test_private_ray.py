"""The Ray that a run starts for itself, watched from outside."""

import ipaddress
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from ray_processes import command, is_alive, read, wait_until
from small_problems import bracket, saved

import towerray

TWO_RUNS = """
import os, signal, sys
import psutil, towerray

def state():
    return dict(os.environ), os.getcwd(), signal.getsignal(signal.SIGTERM)

before = state()
for seed in (1, 2):
    with towerray.open_pool(1) as pool:
        assert state() == before
        print(towerray.optimize(sys.argv[1], steps=300, seed=seed, pool=pool).weight)
        (host,) = psutil.Process().children()
        (raylet,) = (process for process in host.children() if process.name() == "raylet")
        assert "--node_ip_address=127.0.0.1" in raylet.cmdline()
    assert state() == before and "ray" not in sys.modules and not psutil.Process().children()
"""


def hosts(process):
    for connection in process.net_connections("inet"):
        for end in filter(None, (connection.laddr, connection.raddr)):
            address = ipaddress.ip_address(end.ip)
            yield getattr(address, "ipv4_mapped", None) or address


@pytest.mark.slow
@pytest.mark.ci
def test_on_one_cpu_ray_stays_on_loopback_and_ctrl_c_leaves_only_the_best_so_far(
    tmp_path, newcomer, trap
):
    arguments = "optimize truss10-size --time-limit 600 --workers 1 --analysis actors --out run"
    with command(arguments, newcomer, tmp_path) as run:
        wait_until((tmp_path / "run" / "chains" / "0.json").exists, run)
        family = run.children(recursive=True)
        commands, addresses = "", set()
        for process in (run, *family):
            with suppress(psutil.NoSuchProcess):  # Ray ends the spare workers that it started
                commands += " ".join(process.cmdline())
                addresses.update(hosts(process))
                if process.name() == "raylet":
                    raylet = process.environ()
        has_marker = Path(raylet["HOME"], "ray_bootstrap_config.yaml").exists()
        os.killpg(run.pid, signal.SIGINT)  # as a terminal does
        summary, last_words = run.communicate(timeout=60)

    assert addresses and all(address.is_loopback for address in addresses)
    assert "ChainWorker" in commands and "UsageStatsHead" not in commands
    assert has_marker and raylet["RAY_USAGE_STATS_ENABLED"] == "0"
    with pytest.raises(BlockingIOError):
        pytest.fail(f"a request left Ray: {trap.accept()[0].recv(200)}")
    assert run.returncode == 130 and "Traceback" not in last_words
    assert not list(filter(is_alive, family))
    assert not Path(raylet["HOME"]).exists()
    assert not [path for path in (tmp_path / "home").rglob("*") if "ray" in path.name]
    assert read(tmp_path / "run" / "run.json")["status"] == "interrupted"
    assert "towerray resume run" in last_words and "with load-case actors" in summary
    assert towerray.check("truss10-size", tmp_path / "run" / "best.json").feasible


@pytest.mark.slow
def test_a_program_gets_its_process_back_and_can_start_ray_again(tmp_path, newcomer):
    (tmp_path / "scipy.py").write_text("raise ImportError('a worker imported a stray file')")
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts" / "two_runs.py").write_text(TWO_RUNS)
    script = [sys.executable, "scripts/two_runs.py", saved(tmp_path / "p.json", bracket())]

    done = subprocess.run(
        script, cwd=tmp_path, env=newcomer, capture_output=True, text=True, timeout=300
    )

    assert done.returncode == 0, done.stderr
    assert [float(line) for line in done.stdout.split()] == pytest.approx([32.8, 32.8])
