"""Parts of a local run are killed, and its result stays the same."""

import errno
import json
import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest
from ray_processes import (
    REFERENCE,
    REFERENCE_ARGUMENTS,
    actors,
    command,
    finished,
    is_alive,
    outcome,
    read,
    steps_saved,
    wait_until,
    while_polling,
)
from small_problems import bracket

import towerray


def kill(pids):
    for pid in pids:
        os.kill(pid, signal.SIGKILL)


def signal_at(gate, step, number):
    """A listener that sends a signal once a chain is held at `step`. It then goes one slice on."""
    gate.hold("slice", step)
    return gate.once_holding(1, lambda: signal.raise_signal(number))


def kill_coordinator(run):
    """SIGKILL, after which Ray must end by itself, and remove its folder."""
    family = run.children(recursive=True)
    homes = []
    for host in run.children():
        with suppress(psutil.NoSuchProcess):
            if "workers.host" in " ".join(host.cmdline()):
                homes.append(Path(host.environ()["HOME"]))
    run.kill()
    wait_until(lambda: not any(map(is_alive, family)))
    assert not any(home.exists() for home in homes)


@pytest.fixture
def interrupted(pool, gate, tmp_path):
    """The folder of a reference run that got Ctrl-C, with no chain beyond step 1,000."""
    ctrl_c = signal_at(gate, 500, signal.SIGINT)
    with pytest.raises(towerray.Interrupted) as caught:
        towerray.optimize(**REFERENCE, out=tmp_path / "run", pool=pool, progress=ctrl_c)
    assert caught.value.run.status == "interrupted" and caught.value.run.feasible
    return tmp_path / "run"


@pytest.mark.slow
@pytest.mark.ci
def test_killing_the_chain_actors_costs_only_their_slices(pool, gate, undisturbed, tmp_path):
    gate.hold("slice", 500)
    listener = gate.once_holding(pool.cpus, lambda: kill(gate.held))

    run = towerray.optimize(**REFERENCE, out=tmp_path, pool=pool, progress=listener)

    assert run.lost_slices == pool.cpus
    assert outcome(tmp_path) == undisturbed


@pytest.mark.slow
def test_killing_a_chains_load_case_actors_changes_nothing(pool, gate, tmp_path):
    options = {**REFERENCE, "chains": 1, "steps": 600, "pool": pool}
    towerray.optimize(**options, out=tmp_path / "local", analysis="local")
    killed = []

    def kill_them():
        killed.extend(process.pid for process in actors("LoadCaseWorker"))
        kill(killed)

    gate.hold("slice", 500)
    listener = gate.once_holding(1, kill_them)

    run = towerray.optimize(**options, out=tmp_path / "run", analysis="actors", progress=listener)

    assert killed and run.analysis == "actors"
    assert outcome(tmp_path / "run") == outcome(tmp_path / "local")


@pytest.mark.slow
@pytest.mark.ci
def test_killing_the_actors_of_a_confirmation_changes_nothing(
    full_pool, gate, undisturbed, tmp_path
):
    gate.hold("analysis")
    with while_polling(full_pool, gate.once_holding(2, lambda: kill(gate.held))):
        run = towerray.optimize(**REFERENCE, out=tmp_path, pool=full_pool)

    assert run.lost_slices == 0 and outcome(tmp_path) == undisturbed


@pytest.mark.slow
def test_resume_survives_sigkill_and_then_sigterm(interrupted, pool, gate, undisturbed, newcomer):
    saved = steps_saved(interrupted)
    gate.hold("slice", 1500)
    with command("resume run --workers 1", newcomer | gate.variables(), interrupted.parent) as run:
        wait_until(lambda: steps_saved(interrupted) > saved, run)
        with pytest.raises(towerray.InputError, match="still going"):
            towerray.resume(interrupted, pool=pool)
        kill_coordinator(run)
    assert read(interrupted / "run.json")["status"] == "running"
    sigterm = signal_at(gate, 2000, signal.SIGTERM)
    with pytest.raises(towerray.Interrupted):
        towerray.resume(interrupted, pool=pool, progress=sigterm)

    assert towerray.resume(interrupted, pool=pool).status == "finished"
    assert outcome(interrupted) == undisturbed
    record = read(interrupted / "run.json")
    towerray.resume(interrupted, pool=pool)
    assert read(interrupted / "run.json") == record and outcome(interrupted) == undisturbed


@pytest.mark.slow
@pytest.mark.ci
def test_a_chain_that_raises_is_reported_and_the_others_finish(interrupted, pool, undisturbed):
    path = min(interrupted.glob("chains/*.json"))
    checkpoint = read(path)
    checkpoint["state"]["memory"]["random"] = "not a generator"
    path.write_text(json.dumps(checkpoint))
    notices = []

    run = towerray.resume(interrupted, pool=pool, progress=lambda p: notices.append(p.notice))

    (failed,) = [chain for chain in run.chains if chain.error]
    assert failed.index == int(path.stem) and failed.error.startswith("TypeError")
    assert f"chain {failed.index} failed: {failed.error}" in notices
    for index, state in enumerate(outcome(interrupted)["states"]):
        assert (state == undisturbed["states"][index]) == (index != failed.index)
    assert run.feasible and run.status == "finished"


def test_a_run_fails_if_every_chain_raises(pool, tmp_path):
    towerray.optimize(bracket(), out=tmp_path, chains=1, steps=10, pool=pool)
    checkpoint = read(tmp_path / "chains" / "0.json")
    checkpoint["state"] |= {"step": 5, "stop_reason": None, "memory": {"random": None}}
    (tmp_path / "chains" / "0.json").write_text(json.dumps(checkpoint))

    with pytest.raises(towerray.RunError, match="every chain failed; chain 0: TypeError"):
        towerray.resume(tmp_path, pool=pool)
    assert read(tmp_path / "run.json")["status"] == "failed"


@pytest.mark.slow
@pytest.mark.ci
def test_a_full_disk_leaves_the_last_good_checkpoint(interrupted, pool, monkeypatch):
    before = {path: path.read_bytes() for path in interrupted.glob("chains/*.json")}
    no_room = Mock(side_effect=OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)))

    def fill_the_disk(progress):
        monkeypatch.setattr(os, "fsync", no_room)

    with pytest.raises(towerray.RunError, match="No space left.*last good checkpoint is kept"):
        towerray.resume(interrupted, pool=pool, progress=fill_the_disk)
    assert before and {path: path.read_bytes() for path in interrupted.glob("chains/*")} == before


@pytest.mark.slow
@pytest.mark.ci
def test_a_time_limit_counts_the_time_before_a_resume(pool, gate, tmp_path):
    ctrl_c = signal_at(gate, 1, signal.SIGINT)
    with pytest.raises(towerray.Interrupted) as caught:
        towerray.optimize(bracket(), out=tmp_path, time_limit=600, pool=pool, progress=ctrl_c)
    for path in tmp_path.glob("chains/*.json"):
        path.write_text(json.dumps(read(path) | {"seconds": 599.5}))

    run = towerray.resume(tmp_path, pool=pool)

    assert caught.value.run.seconds < 599.5 < run.seconds < 1199
    assert run.status == "finished" and run.feasible


@pytest.mark.slow
def test_the_run_that_compiles_the_kernels_gives_the_same_result(tmp_path, newcomer, undisturbed):
    empty_cache = {"TOWERRAY_CACHE": str(tmp_path / "cache")}

    finished(f"optimize {REFERENCE_ARGUMENTS} --out run", newcomer | empty_cache, tmp_path)

    assert outcome(tmp_path / "run") == undisturbed


@pytest.mark.slow
def test_sigterm_to_ray_as_well_still_saves_the_best_so_far(
    tmp_path, newcomer, pool, gate, undisturbed
):
    gate.hold("slice", 500)
    arguments = f"optimize {REFERENCE_ARGUMENTS} --workers 1 --out run"
    with command(arguments, newcomer | gate.variables(), tmp_path) as run:
        wait_until(lambda: gate.held and actors("ChainWorker", run.pid), run)
        family = run.children(recursive=True)
        os.killpg(run.pid, signal.SIGTERM)  # as systemd, Slurm and `timeout` do
        _, errors = run.communicate(timeout=60)

    assert run.returncode == 130 and "Traceback" not in errors, errors
    assert not any(map(is_alive, family))
    gate.open()
    assert towerray.check(REFERENCE["problem"], tmp_path / "run" / "best.json").feasible
    assert outcome(towerray.resume(tmp_path / "run", pool=pool).folder) == undisturbed


@pytest.mark.slow
def test_a_disk_that_really_fills_up(tmp_path, newcomer, pool, undisturbed):
    if subprocess.run(["unshare", "--mount", "true"]).returncode:
        pytest.skip("needs the right to make a mount namespace")
    (tmp_path / "disk").mkdir()
    script = 'mount -t tmpfs -o size=64k tmpfs disk && "$@"; code=$?; cp -r disk/run .; exit $code'
    prefix = ["unshare", "--mount", "sh", "-c", script, "sh"]

    errors = finished(
        f"optimize {REFERENCE_ARGUMENTS} --out disk/run", newcomer, tmp_path, prefix, 3
    )

    assert "No space left on device; the last good checkpoint is kept" in errors
    assert 0 < steps_saved(tmp_path / "run") < REFERENCE["chains"] * REFERENCE["steps"]
    assert outcome(towerray.resume(tmp_path / "run", pool=pool).folder) == undisturbed


def has_child(run, name):
    with suppress(psutil.NoSuchProcess):
        return any(name in " ".join(child.cmdline()) for child in run.children(recursive=True))


@pytest.mark.slow
@pytest.mark.parametrize("part", ["workers.host", "gcs_server", "raylet", "ray::ChainWorker"])
def test_sigkill_while_ray_starts(part, tmp_path, newcomer, pool, gate, undisturbed):
    gate.hold("slice")
    arguments = f"optimize {REFERENCE_ARGUMENTS} --out run"
    with command(arguments, newcomer | gate.variables(), tmp_path) as run:
        wait_until(lambda: has_child(run, part), run)
        kill_coordinator(run)
    gate.open()

    assert outcome(towerray.resume(tmp_path / "run", pool=pool).folder) == undisturbed


@pytest.mark.slow
@pytest.mark.parametrize("step", range(500, REFERENCE["steps"], 500))
@pytest.mark.parametrize("workers", [0, 2])
def test_sigkill_in_the_search(step, workers, tmp_path, newcomer, pool, gate, undisturbed):
    gate.hold("slice", step)
    arguments = f"optimize {REFERENCE_ARGUMENTS} --workers {workers} --out run"
    with command(arguments, newcomer | gate.variables(), tmp_path) as run:
        wait_until(lambda: gate.held, run)
        kill_coordinator(run)
    gate.open()

    resumed = towerray.resume(tmp_path / "run", pool=pool, workers=2)
    assert outcome(resumed.folder) == undisturbed


@pytest.mark.slow
def test_sigkill_in_the_confirmation(tmp_path, newcomer, pool, gate, undisturbed):
    gate.hold("judgement")
    arguments = f"optimize {REFERENCE_ARGUMENTS} --out run"
    with command(arguments, newcomer | gate.variables(), tmp_path) as run:
        wait_until(lambda: gate.held, run)
        kill_coordinator(run)
    gate.open()

    assert not (tmp_path / "run" / "best.json").exists()
    assert outcome(towerray.resume(tmp_path / "run", pool=pool).folder) == undisturbed
