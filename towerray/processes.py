"""How many processes this machine can run at once, and how to start one of our own."""

import os
import sys
from contextlib import suppress
from pathlib import Path

# A container's quota and its period, under cgroup v2 and v1. Without a quota they say max or -1.
QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


def usable_cpus(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The CPUs that both the affinity mask and the container's quota allow."""
    allowed = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        allowed = len(os.sched_getaffinity(0))
    for names in QUOTA_FILES:
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((cgroup / n).read_text() for n in names).split())
            if quota > 0:
                allowed = min(allowed, quota // period)
    return max(1, allowed)


def python_command(module: str, call: str) -> list[str]:
    """The command that makes one call to a function of `module`. Run it with `python_path`."""
    return [sys.executable, "-P", "-c", f"import {module}; {module}.{call}"]


def python_path() -> dict[str, str]:
    """The variable with which another process imports what this one does, from any folder."""
    return {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, filter(None, sys.path)))}
