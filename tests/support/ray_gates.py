"""A gate that holds a run's tasks, on whichever worker, until a test lets them go.

A test waits until the gate holds what it means to harm, so no process has to outrun another.
The gate's state is in files, since the tasks run in other processes.
"""

import os
import sys
import uuid
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

from ray_processes import wait_until

from towerray.files.atomic import replace_file
from towerray.runs.scheduler import chains, confirmation, tasks
from towerray.runs.workers import chain_worker, host
from towerray.search.state import StepSlice

SLICE_STEPS = 500  # no slice passes a multiple of this, so a chain can be held at any


class Gate:
    """It holds either a `slice`, an actor's `analysis`, a `judgement`, or Ray's `start`."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)

    def hold(self, kind, step=0, most=None):
        """Hold such calls from a chain's `step` on; with `most`, only the first so many."""
        replace_file(self.folder / "rule", f"{kind} {step} {most or 0}")

    def open(self):
        (self.folder / "rule").unlink(missing_ok=True)

    @property
    def held(self):
        """The ids of the processes that it holds now."""
        marks = (path.name.split("-") for path in self.folder.glob("at-*"))
        return [int(pid) for _, kind, step, pid, _ in marks if self._stops(kind, int(step))]

    def pass_through(self, kind, step=0):
        if self._stops(kind, step) and self._takes_a_place():
            mark = self.folder / f"at-{kind}-{step}-{os.getpid()}-{uuid.uuid4().hex}"
            mark.touch()
            wait_until(lambda: not self._stops(kind, step))
            mark.unlink()

    def once_holding(self, count, action):
        """A progress listener that acts once so many are held, and then opens the gate."""

        def listener(_):
            if len(self.held) >= count:
                action()
                self.open()

        return listener

    @contextmanager
    def installed(self):
        """Send the tasks of this process's runs through the gate. None is given up as late."""
        analysis = partial(_call, self, "analysis", confirmation.analyse_shared)
        judgement = partial(_call, self, "judgement", confirmation.judge)
        with ExitStack() as stack:
            stack.callback(self.open)
            stack.enter_context(patch.object(chains, "advance_chain", partial(_slice, self)))
            stack.enter_context(patch.object(confirmation, "analyse_shared", analysis))
            stack.enter_context(patch.object(confirmation, "judge", judgement))
            stack.enter_context(patch.object(host, "python_command", self._host_command))
            stack.enter_context(patch.object(tasks, "LATE_SECONDS", 1e6))
            yield self

    def variables(self, late_seconds=1e6):
        """The variables under which a command, or a job on a node, installs the gate."""
        (self.folder / "sitecustomize.py").write_text(
            "import sys\n"
            "if any('cli.main' in word or word == 'job-run' for word in sys.orig_argv):\n"
            f"    import ray_gates; ray_gates.install({str(self.folder)!r}, {late_seconds})\n"
        )
        return {"PYTHONPATH": os.pathsep.join([str(self.folder), str(Path(__file__).parent)])}

    def _host_command(self, module, call):
        code = f"import ray_gates, {module}; ray_gates.hold_start({str(self.folder)!r}); "
        return [sys.executable, "-P", "-c", f"{code}{module}.{call}"]

    def _rule(self):
        try:
            kind, step, most = (self.folder / "rule").read_text().split()
        except FileNotFoundError:
            return None, 0, 0
        return kind, int(step), int(most)

    def _stops(self, kind, step):
        held_kind, first_step, _ = self._rule()
        return kind == held_kind and step >= first_step

    def _takes_a_place(self):
        most = self._rule()[2]
        for place in range(most):
            with suppress(FileExistsError):
                (self.folder / f"place-{place}").touch(exist_ok=False)
                return True
        return not most


_for_good = ExitStack()


def install(folder, late_seconds):
    _for_good.enter_context(Gate(folder).installed())
    tasks.LATE_SECONDS = late_seconds


def hold_start(folder):
    """In a host: stop at the gate once Ray has started, before the caller is told so."""
    start = host._driven_actors

    def start_and_wait(*arguments):
        actors = start(*arguments)
        Gate(folder).pass_through("start")
        return actors

    host._driven_actors = start_and_wait


def _slice(gate, shared, team, state, budget):
    gate.pass_through("slice", state.step)
    if isinstance(budget, StepSlice):
        budget = replace(budget, steps=min(budget.steps, SLICE_STEPS - state.step % SLICE_STEPS))
    return chain_worker.advance_chain(shared, team, state, budget)


def _call(gate, kind, function, *arguments):
    gate.pass_through(kind)
    return function(*arguments)
