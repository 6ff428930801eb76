"""`ray start` on hosts with their own network, processes and home, joined only by a bridge."""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack

import pytest
from ray_processes import REFERENCE_ARGUMENTS, bare_environment, finished, outcome, read, wait_until
from separate_hosts import HEAD, connect, host

RAY = [sys.executable, "-m", "ray.scripts.scripts"]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ip") or os.geteuid(), reason="needs root and iproute2")
def test_a_job_runs_on_two_hosts_and_comes_back_to_a_third(tmp_path, trap, gate, undisturbed):
    with ExitStack() as stack:
        home = stack.enter_context(tempfile.TemporaryDirectory(prefix="tr-", dir="/tmp"))
        head, *workers, laptop = (stack.enter_context(host(home)) for _ in range(4))
        connect(head, *workers, laptop)
        environment = bare_environment(tmp_path / "unused", trap) | {
            "HOME": home,
            "RAY_TMPDIR": home,
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "",
            "no_proxy": "127.0.0.1,localhost,10.77.0.1,10.77.0.2,10.77.0.3",
        }
        environment |= gate.variables()
        gate.hold("slice")
        roles = [f"--head --num-cpus 0 --dashboard-host {HEAD}"]
        roles += [f"--address {HEAD}:6379 --num-cpus 1"] * 2
        for number, (node, role) in enumerate(zip([head, *workers], roles, strict=True), 1):
            options = f"{role} --node-ip-address 10.77.0.{number} --object-store-memory 100000000"
            subprocess.run([*node, *RAY, "start", *options.split()], env=environment, check=True)

        def run(where, arguments, status=0):
            return finished(arguments, environment, tmp_path, where, status)

        job = run(laptop, f"submit {REFERENCE_ARGUMENTS} --address {HEAD}").strip()
        wait_until(lambda: len(gate.held) == 2)
        gate.open()
        log = run(laptop, f"logs {job} --follow --address {HEAD}")
        run(laptop, f"fetch {job} --address {HEAD} --out {tmp_path}/back")
        joined = run(
            workers[0], f"optimize truss10-size --steps 50 --address {HEAD} --out {home}/r"
        )
        refusal = run(laptop, f"optimize truss10-size --address {HEAD}", status=3)

    assert len(read(tmp_path / "back" / "run.json")["nodes"]) == 2, log
    assert outcome(tmp_path / "back") == undisturbed
    assert "confirmed" in joined
    assert "not a node of the cluster" in refusal
