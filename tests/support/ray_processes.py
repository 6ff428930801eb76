"""Running towerray as a user does, and finding the processes that it starts."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from unittest.mock import patch

import psutil

from towerray.mechanics.fast.jit.kernels import cache_root

# Several slices for each chain, and a result that a single step out of place would change.
REFERENCE = {"problem": "tower47-shape", "chains": 3, "steps": 3000, "seed": 5}
REFERENCE_ARGUMENTS = "{problem} --chains {chains} --steps {steps} --seed {seed}".format(
    **REFERENCE
)
TOWERRAY = [sys.executable, "-c", "from towerray.cli.main import main; main()"]


def bare_environment(home, trap):
    """No Ray setting, an empty home, and every web request sent to the `trap` socket."""
    home.mkdir()
    proxy = f"http://127.0.0.1:{trap.getsockname()[1]}"
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("RAY_", "XDG_DATA", "TOWERRAY_"))
        and not name.lower().endswith("_proxy")
    }
    own = {"HOME": str(home), "TOWERRAY_CACHE": str(cache_root().absolute())}
    return kept | own | {"http_proxy": proxy, "https_proxy": proxy}


@contextmanager
def command(arguments, environment, folder, prefix=()):
    """towerray in a process group of its own, which is gone after the block."""
    with psutil.Popen(
        [*prefix, *TOWERRAY, *shlex.split(arguments)],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def finished(arguments, environment, folder, prefix=(), status=0):
    """What the command printed: its standard output if it succeeded, or else its errors."""
    with command(arguments, environment, folder, prefix) as process:
        output, errors = process.communicate(timeout=300)
    assert process.returncode == status and "Traceback" not in errors, errors
    return errors if status else output


def wait_until(condition, process=None, seconds=300):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


def actors(kind, ancestor=None):
    """The actors of one class among the descendants of a process, by default this one."""
    found = []
    for process in psutil.Process(ancestor).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if " ".join(process.cmdline()).startswith(f"ray::{kind}"):
                found.append(process)
    return found


def while_polling(pool, listener):
    """Call a listener at each turn of the scheduler. Progress is not reported in a confirmation."""
    poll = pool.poll

    def poll_and_listen(seconds):
        poll(seconds)
        listener(None)

    return patch.object(pool, "poll", poll_and_listen)


def on_an_actor(pool, function, *arguments):
    """What the function returns in one of the pool's chain actors. It must be importable there."""
    answers = []
    while not pool.chains.idle:
        pool.resize(1)
        pool.poll(0.1)
    worker = pool.chains.idle[0]
    pool.chains.call(worker, "run", function, *arguments, reply=answers.append, patience=600)
    while not answers:
        pool.poll(0.1)
    if isinstance(answers[0], Exception):
        raise answers[0]
    return answers[0]


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def read(path):
    return json.loads(path.read_text())


def steps_saved(folder):
    return sum(read(path)["state"]["step"] for path in folder.glob("chains/*.json"))


def outcome(folder):
    """All that a run with a budget of steps must repeat, whatever happened on the way."""
    chains = [read(path) for path in sorted(folder.glob("chains/*.json"))]
    return {
        "best": (folder / "best.json").read_bytes(),
        "states": [chain["state"] for chain in chains],
        "histories": [[row[1:] for row in chain["history"]["rows"]] for chain in chains],
    }
