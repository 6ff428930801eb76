"""A local run outlives frozen workers, a Ray that fails, its terminal, and other threads."""

import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from ray_processes import (
    REFERENCE,
    TOWERRAY,
    command,
    is_alive,
    outcome,
    read,
    steps_saved,
    wait_until,
    while_polling,
)
from small_problems import bracket, saved

import towerray
from towerray.runs.scheduler import tasks

TWO_THREADS = """
import sys, threading, towerray
from contextlib import nullcontext
from concurrent.futures import ThreadPoolExecutor

first_is_up, second_is_up, first_has_ended = (threading.Event() for _ in range(3))
options = {"chains": 1, "steps": 30, "workers": 1, "analysis": "actors"}

def meeting(mine, awaited):
    def listener(progress):
        if progress.stage == "searching":
            mine.set()
            assert awaited.wait(200)
    return listener

def first():
    with towerray.open_pool(1) if sys.argv[2] == "pool" else nullcontext() as pool:
        listener = meeting(first_is_up, second_is_up)
        run = towerray.optimize(sys.argv[1], pool=pool, progress=listener, **options)
    first_has_ended.set()
    return run

def second():
    assert first_is_up.wait(200)
    listener = meeting(second_is_up, first_has_ended)
    return towerray.optimize(sys.argv[1], progress=listener, **options)

with ThreadPoolExecutor() as threads:
    one, two = (call.result() for call in [threads.submit(first), threads.submit(second)])
assert one.weight == two.weight and "caller" not in two.nodes and not two.lost_slices
assert "ray" not in sys.modules
"""


@pytest.fixture
def freeze(gate):
    """A function that freezes the actors at the gate. They thaw when the test ends."""
    frozen = []

    def freeze_those_held():
        frozen.extend(map(psutil.Process, gate.held))
        for process in frozen:
            process.suspend()

    yield freeze_those_held
    assert frozen
    for process in frozen:
        with suppress(psutil.NoSuchProcess):
            process.resume()


def overdue_once(pool, freeze):
    """An action that freezes, and then moves the pool's clock past the deadlines set so far."""

    def action():
        freeze()
        pool._calls.clock += 2 * tasks.LATE_SECONDS

    return action


@pytest.mark.slow
def test_a_frozen_worker_loses_its_chain_to_another(full_pool, gate, freeze, undisturbed, tmp_path):
    gate.hold("slice", 500)
    listener = gate.once_holding(2, overdue_once(full_pool, freeze))

    run = towerray.optimize(**REFERENCE, out=tmp_path, pool=full_pool, progress=listener)

    assert run.lost_slices == 2 and outcome(tmp_path) == undisturbed


@pytest.mark.slow
def test_a_time_limit_does_not_wait_for_a_slice(full_pool, gate, tmp_path):
    gate.hold("slice", most=1)

    run = towerray.optimize(bracket(), out=tmp_path, time_limit=3, pool=full_pool)

    assert run.status == "finished" and run.feasible and not run.lost_slices
    assert gate.held and all(chain.stop_reason for chain in run.chains)


@pytest.mark.slow
def test_frozen_load_case_actors_are_not_waited_for(full_pool, gate, freeze, undisturbed, tmp_path):
    gate.hold("analysis")

    with while_polling(full_pool, gate.once_holding(2, overdue_once(full_pool, freeze))):
        towerray.optimize(**REFERENCE, out=tmp_path, pool=full_pool)

    assert outcome(tmp_path) == undisturbed


def test_the_next_run_searches_and_ends_while_one_is_confirmed(full_pool, gate, tmp_path):
    held_at_each_end = []

    def note(progress):
        if progress.result:
            held_at_each_end.append(len(gate.held))
            gate.open()

    gate.hold("analysis", most=1)
    study = towerray.study(
        bracket(), seeds=2, chains=1, steps=20, out=tmp_path, pool=full_pool, progress=note
    )

    assert held_at_each_end[0] == 1 and [run.status for run in study.runs] == ["confirmed"] * 2


@pytest.mark.slow
@pytest.mark.parametrize("failures", [1, 3])
def test_a_start_that_fails_is_tried_again_and_then_done_without(
    failures, newcomer, gate, tmp_path
):
    problem = saved(tmp_path / "p.json", bracket())
    arguments = f"optimize {problem} --chains 1 --steps 40 --workers 1 --analysis actors --out run"
    killed = set()
    gate.hold("start")
    with command(arguments, newcomer | gate.variables(), tmp_path) as run:
        while len(killed) < failures:
            (host,) = wait_until(lambda: set(gate.held) - killed, run)
            os.kill(host, signal.SIGKILL)
            killed.add(host)
        gate.open()
        _, errors = run.communicate(timeout=300)

    assert run.returncode == 0, errors
    assert ("carries on in this process" in errors) == (failures == 3), errors
    assert ("caller" in read(tmp_path / "run" / "run.json")["nodes"]) == (failures == 3)
    if failures == 3:
        assert Path(re.search(r"its logs are in (.*?)\)", errors)[1], "host.log").exists()


@pytest.mark.slow
def test_a_run_saves_its_best_when_its_terminal_hangs_up(newcomer, tmp_path):
    ours, theirs = pty.openpty()
    arguments = "optimize truss10-size --time-limit 600 --workers 1 --analysis actors --out run"
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    environment = newcomer | {"TERM": "dumb"}
    with psutil.Popen(
        [*TOWERRAY, *arguments.split()], cwd=tmp_path, env=environment, **streams
    ) as run:
        try:
            wait_until(lambda: steps_saved(tmp_path / "run"), run)
            family = run.children(recursive=True)
            os.close(ours)
            run.send_signal(signal.SIGHUP)
            assert run.wait(60) == 130
        finally:
            os.close(theirs)
            with suppress(psutil.NoSuchProcess):
                run.kill()

    assert read(tmp_path / "run" / "run.json")["status"] == "interrupted"
    assert (tmp_path / "run" / "designs" / "0.json").exists() and not any(map(is_alive, family))


@pytest.mark.slow
@pytest.mark.parametrize("first_has", ["nothing", "pool"])
def test_a_thread_that_ends_leaves_the_other_its_ray(first_has, newcomer, tmp_path):
    script = [sys.executable, "-c", TWO_THREADS, saved(tmp_path / "p.json", bracket()), first_has]

    done = subprocess.run(script, cwd=tmp_path, env=newcomer, capture_output=True, timeout=300)

    assert done.returncode == 0, done.stderr.decode()
