"""A real Ray cluster on loopback, kept by a process of its own that obeys lines of input."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

import psutil

CLIENT_VARIABLES = (
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER",
    "RAY_AUTH_MODE",
    "RAY_AUTH_TOKEN_PATH",
    "no_proxy",
)


class LoopbackCluster:
    def __init__(self, keeper, client_environment, home):
        self._keeper = keeper
        self.pid, self.home = keeper.pid, home
        self.environment = client_environment
        self.token = Path(client_environment["RAY_AUTH_TOKEN_PATH"]).read_text()
        self.address, self.url = self._ask("head").split()
        self.nodes = []

    def grow_to(self, count):
        """Worker nodes have one CPU each, and the head has none."""
        while len(self.nodes) < count:
            self.nodes.append(self._ask("add"))

    def kill_newest_node(self):
        self._ask(f"kill {self.nodes.pop()}")

    def _ask(self, order):
        print(order, file=self._keeper.stdin, flush=True)
        answers = (line for line in self._keeper.stdout if line.startswith("done"))
        return next(answers).removeprefix("done").strip()


@contextmanager
def loopback_cluster(environment, python=sys.executable):
    """Its nodes run `python`, which they also find first on PATH."""
    from towerray.runs.workers.private import private_environment  # which the keeper may lack

    with tempfile.TemporaryDirectory(prefix="tr-", dir="/tmp", ignore_cleanup_errors=True) as home:
        guarded = environment | private_environment(Path(home))
        guarded |= {"RAY_TMPDIR": home, "RAY_AUTH_MODE": "token"}
        guarded["PATH"] = os.pathsep.join([str(Path(python).parent), guarded["PATH"]])
        guarded["PYTHONPATH"] = str(Path(__file__).parent)  # for the tests' gate, not for towerray
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with psutil.Popen([python, __file__], env=guarded, cwd=home, **pipes) as keeper:
            try:
                client = environment | {name: guarded[name] for name in CLIENT_VARIABLES}
                yield LoopbackCluster(keeper, client, Path(home))
            finally:
                for process in [*keeper.children(recursive=True), keeper]:
                    with suppress(psutil.NoSuchProcess):
                        process.kill()


def free_port():
    """Older releases of Ray cannot find one for their agent."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def await_listener(port):
    """Older releases of Ray return before their agent can take jobs."""
    for _ in range(1200):
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.1)


def keep():
    from ray._private import services
    from ray.cluster_utils import Cluster

    start_process = services.start_ray_process

    def without_the_usage_reporter(command, kind, *args, **kwargs):
        only_jobs = ["--modules-to-load=JobHead,NodeHead"] if kind == "dashboard" else []
        return start_process(command + only_jobs, kind, *args, **kwargs)

    assert os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] == "0"
    cluster, nodes = Cluster(), {}
    for order, *arguments in map(str.split, sys.stdin):
        agent = free_port()
        common = {"resources": {"TPU": 0}, "dashboard_agent_listen_port": agent}
        if order == "head":
            with patch.object(services, "start_ray_process", without_the_usage_reporter):
                cluster.add_node(num_cpus=0, dashboard_port=0, no_monitor=True, **common)
            await_listener(agent)
            print("done", cluster.address, f"http://{cluster.webui_url}", flush=True)
        elif order == "add":
            # The nodes share a disk, and one would delete the environment that another has built.
            own = f"environments-{agent}"
            node = cluster.add_node(num_cpus=1, runtime_env_dir_name=own, **common)
            nodes[node.node_id] = node
            print("done", node.node_id, flush=True)
        else:
            cluster.remove_node(nodes.pop(arguments[0]), allow_graceful=False)
            print("done", flush=True)


if __name__ == "__main__":
    keep()
