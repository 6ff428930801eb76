"""`--resume` starts, carries on or refuses, so that a script may simply repeat its command."""

import shutil
import signal
from functools import partial
from pathlib import Path

import pytest
from ray_processes import outcome, read
from small_problems import bracket, saved
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray
from towerray.runs.folder import RunFolder
from towerray.runs.studies.folder import StudyFolder

pytestmark = [pytest.mark.slow, pytest.mark.ci]

SHORT = {"chains": 2, "steps": 40}
SEARCHES = {"run": towerray.optimize, "study": partial(towerray.study, seeds=2)}
RELEASED = Path(__file__).parents[1] / "data" / "format-1"


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_starts_in_an_empty_folder_and_carries_on_there(pool, tmp_path):
    search = partial(towerray.optimize, "truss18-shape", **SHORT, pool=pool, resume=True)

    def ctrl_c(progress):
        if progress.stage == "searching" and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    pressed = []
    with pytest.raises(towerray.Interrupted):
        search(out=tmp_path / "cut", workers=1, progress=ctrl_c)
    assert read(tmp_path / "cut" / "run.json")["status"] == "interrupted"
    run = search(out=tmp_path / "cut")

    assert sum(run.nodes.values()) == 80
    assert outcome(run.folder) == outcome(search(out=tmp_path / "whole").folder)


@pytest.mark.parametrize("kind", SEARCHES)
def test_it_refuses_another_problem_or_setting_and_changes_nothing(kind, pool, tmp_path):
    search = partial(SEARCHES[kind], **SHORT, out=tmp_path, pool=pool, resume=True)
    first = search(bracket())
    before = files(tmp_path)

    with pytest.raises(towerray.InputError, match="the problem differs in hypotheses; choose"):
        search(bracket(load=1.3 * 30))
    with pytest.raises(towerray.InputError, match="--steps was 40, and is now 41"):
        search(bracket(), steps=41)
    with pytest.raises(towerray.InputError, match="give only one"):
        search(bracket(), overwrite=True)
    with pytest.raises(towerray.InputError, match="give --out too"):
        search(bracket(), out=None)

    assert files(tmp_path) == before
    assert search(bracket(), workers=1).weight == first.weight


@pytest.mark.parametrize(("kind", "folder"), [("run", RunFolder), ("study", StudyFolder)])
def test_it_starts_over_what_was_killed_before_it_saved_anything(kind, folder, pool, tmp_path):
    folder.claim(tmp_path, "bracket", overwrite=False)

    assert SEARCHES[kind](bracket(), **SHORT, out=tmp_path, pool=pool, resume=True).feasible


def test_chains_that_the_cpus_set_stay_as_they_were(pool, tmp_path):
    search = partial(towerray.optimize, bracket(), steps=20, out=tmp_path, pool=pool, resume=True)
    search(chains=3)

    assert len(search(chains="auto").chains) == 3


def test_it_carries_a_released_run_on(pool, tmp_path):
    folder = shutil.copytree(RELEASED / "interrupted-run", tmp_path / "run")
    settings = read(folder / "run.json")["settings"]

    run = towerray.optimize(folder / "problem.json", **settings, out=folder, pool=pool, resume=True)

    assert (run.status, run.weight) == ("finished", pytest.approx(32.8))


@pytest.mark.parametrize("command", [["optimize"], ["study", "--seeds", "1"]])
def test_the_commands_exit_with_2_for_a_changed_problem(command, tmp_path):
    def status(problem):
        options = f"--chains 1 --steps 40 --workers 0 --resume --out {tmp_path / 'out'}".split()
        arguments = [*command, saved(tmp_path / "p.json", problem), *options]
        return CliRunner().invoke(app, arguments).exit_code

    assert [status(bracket()), status(bracket()), status(bracket(load=33))] == [0, 0, 2]
