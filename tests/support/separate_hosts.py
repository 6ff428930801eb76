"""Hosts with their own network, processes and home, joined only by a bridge."""

import subprocess
from contextlib import contextmanager

import psutil
import pytest

HEAD = "10.77.0.1"


@contextmanager
def host(home):
    """The prefix that runs a command there. All its processes end with the first."""
    script = (
        f"mount -t tmpfs tmpfs {home} && echo '{{}}' > {home}/ray_bootstrap_config.yaml"
        " && ip link set lo up && echo up && exec sleep 900"
    )
    isolated = ["unshare", "--net", "--pid", "--mount-proc", "--kill-child", "sh", "-c", script]
    with psutil.Popen(isolated, stdout=subprocess.PIPE) as keeper:
        try:
            if not keeper.stdout.readline():
                pytest.skip("needs the right to make namespaces")
            yield ["nsenter", "--net", "--pid", "--mount", "-t", str(keeper.children()[0].pid)]
        finally:
            keeper.kill()


def ip(prefix, *orders):
    """Only the network is entered, so that a process id means the same as here."""
    for order in orders:
        subprocess.run(["nsenter", "--net", *prefix[-2:], "ip", *order.split()], check=True)


def connect(head, *others):
    """The head gets the address HEAD, and the others those that follow it."""
    ip(head, "link add hub type bridge", f"addr add {HEAD}/24 dev hub", "link set hub up")
    for number, other in enumerate(others, 2):
        cable = f"link add to{number} type veth peer name eth0 netns {other[-1]}"
        ip(head, cable, f"link set to{number} master hub up")
        ip(other, f"addr add 10.77.0.{number}/24 dev eth0", "link set eth0 up")
