"""Parts of a local run are killed, and its result stays the same."""

import errno
import json
import os
import random
import signal
import subprocess
import time
from pathlib import Path
from unittest.mock import Mock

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
)
from small_problems import bracket

import towerray


def once_under_way(action):
    """A progress listener that acts once, when the first slice has come back."""
    pending = [action]

    def listener(progress):
        if pending and any(chain.steps for chain in progress.chains):
            pending.pop()()

    return listener


def kill_all(kind):
    victims = actors(kind)
    assert victims
    for victim in victims:
        victim.kill()


def kill_coordinator(run):
    """SIGKILL, after which Ray must end by itself, and remove its folder."""
    family = run.children(recursive=True)
    homes = [Path(process.environ()["HOME"]) for process in family if process.name() == "raylet"]
    run.kill()
    wait_until(lambda: not any(map(is_alive, family)), seconds=30)
    assert not any(home.exists() for home in homes)


@pytest.fixture
def interrupted(pool, tmp_path):
    """The folder of a reference run that got Ctrl-C."""
    ctrl_c = once_under_way(lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(towerray.Interrupted) as caught:
        towerray.optimize(**REFERENCE, out=tmp_path / "run", pool=pool, progress=ctrl_c)
    assert caught.value.run.status == "interrupted" and caught.value.run.feasible
    return tmp_path / "run"


@pytest.mark.slow
@pytest.mark.ci
def test_killing_the_chain_actors_costs_only_their_slices(pool, undisturbed, tmp_path):
    listener = once_under_way(lambda: kill_all("ChainWorker"))

    run = towerray.optimize(**REFERENCE, out=tmp_path, pool=pool, progress=listener)

    assert 1 <= run.lost_slices <= 2
    assert outcome(tmp_path) == undisturbed


@pytest.mark.slow
def test_killing_the_hypothesis_actors_changes_nothing(pool, tmp_path):
    options = {**REFERENCE, "chains": 1, "steps": 600, "pool": pool}
    towerray.optimize(**options, out=tmp_path / "local", analysis="local")
    killed = []
    listener = once_under_way(lambda: killed.append(kill_all("HypothesisWorker")))

    run = towerray.optimize(**options, out=tmp_path / "run", analysis="actors", progress=listener)

    assert killed and run.analysis == "actors"
    assert outcome(tmp_path / "run") == outcome(tmp_path / "local")


@pytest.mark.slow
def test_resume_survives_sigkill_and_then_sigterm(interrupted, pool, undisturbed, newcomer):
    saved = steps_saved(interrupted)
    with command("resume run --workers 1", newcomer, interrupted.parent) as run:
        wait_until(lambda: steps_saved(interrupted) > saved, run)
        with pytest.raises(towerray.InputError, match="still going"):
            towerray.resume(interrupted, pool=pool)
        kill_coordinator(run)
    assert read(interrupted / "run.json")["status"] == "running"
    sigterm = once_under_way(lambda: signal.raise_signal(signal.SIGTERM))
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
    # On a fast machine the first chain may have ended before the interruption.
    path = min(interrupted.glob("chains/*.json"), key=lambda path: read(path)["state"]["step"])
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
def test_a_time_limit_counts_the_time_before_a_resume(pool, tmp_path):
    ctrl_c = once_under_way(lambda: signal.raise_signal(signal.SIGINT))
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
def test_sigterm_to_ray_as_well_still_saves_the_best_so_far(tmp_path, newcomer, pool, undisturbed):
    with command(
        f"optimize {REFERENCE_ARGUMENTS} --workers 1 --out run", newcomer, tmp_path
    ) as run:
        wait_until(lambda: steps_saved(tmp_path / "run"), run)
        family = run.children(recursive=True)
        os.killpg(run.pid, signal.SIGTERM)  # as systemd, Slurm and `timeout` do
        _, errors = run.communicate(timeout=60)

    assert run.returncode == 130 and "Traceback" not in errors, errors
    assert not any(map(is_alive, family))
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


@pytest.mark.slow
@pytest.mark.parametrize("moment", range(20))
def test_sigkill_at_a_random_moment(moment, tmp_path, newcomer, pool, undisturbed):
    """Most moments fall in the search. The first fall in Ray's start, the last in confirmation."""
    draw, folder = random.Random(moment), tmp_path / "run"
    share = min(1.0, max(0.0, (moment + draw.random() - 3) / 15))
    steps = share * REFERENCE["chains"] * REFERENCE["steps"]
    with command(f"optimize {REFERENCE_ARGUMENTS} --out run", newcomer, tmp_path) as run:
        assert run.stderr.readline() == "Starting\n"
        wait_until(lambda: steps_saved(folder) >= steps, run)
        time.sleep(draw.uniform(0, 4 if share == 0 else 0.02 if share == 1 else 0.4))
        kill_coordinator(run)

    assert outcome(towerray.resume(folder, pool=pool).folder) == undisturbed
