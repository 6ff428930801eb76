"""Runs that the release left in mid-cycle carry on from where they stood, with all they knew."""

import copy
import json
import shutil
from pathlib import Path

import pytest
from ray_processes import read
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray
from towerray.runs.migrations import CHECKS, RENAMED

pytestmark = [pytest.mark.slow, pytest.mark.ci]

STORED = Path(__file__).parent.parent / "data" / "format-1" / "stopped"
RUNS = ["anneal-first-cycle", "anneal-regional-cycle", "anneal-capped-profiles", "martinez2014"]
STUDY_RUN = "runs/anneal-seed1"  # the one that was under way
KEYS_OF_ONE_MACHINE = {"nodes"}  # Ray's node ids


def key_paths(value, prefix=""):
    """Such as `chains[].weight`."""
    if isinstance(value, list | tuple):
        return {path for item in value for path in key_paths(item, f"{prefix}[]")}
    paths = set()
    for key, item in value.items() if isinstance(value, dict) else ():
        paths.add(path := f"{prefix}.{key}".removeprefix("."))
        if key not in KEYS_OF_ONE_MACHINE:
            paths |= key_paths(item, path)
    return paths


def heavier(sections):
    return [sections[0] + 1, *sections[1:]]


def nudged(values):
    return [0.999 * value for value in values]


def raised(pressure):
    return [value + 1 for value in pressure]


# For every field of a method's memory, a run in which it matters and another valid value.
CHANGES = {
    "anneal-regional-cycle": {
        "number": lambda number: number + 1,
        "fresh": lambda fresh: not fresh,
        "free_groups": lambda groups: groups[1:],
        "heat": lambda heat: 0.9 * heat,
        "phase": lambda phase: 0.9999,  # from here alone the last step overshoots 1
        "values": nudged,
        "sections": heavier,
        "pressure": raised,
        "anchor_values": nudged,
        "anchor_sections": heavier,
        "anchor_pressure": raised,
        "anchor_phase": lambda phase: phase + 0.01,
        "steps_on_anchor": lambda steps: steps - 1,
        "random.state.state": lambda state: state + 1,
    },
    "anneal-capped-profiles": {"palette": lambda palette: [], "pressure": raised},
    "martinez2014": {
        "values": nudged,
        "sections": heavier,
        "course.start_mass": lambda mass: 1.1 * mass,
        "course.freezing_temperature": lambda temperature: 0.9 * temperature,
        "course.iterations": lambda count: count + 1,
        "course.retreats": lambda count: count + 1,
        "random.state.state": lambda state: state + 1,
        # `course.trials` only reports on the last step, and each step begins by clearing it.
    },
}


def copied(name, tmp_path):
    return shutil.copytree(STORED / name, tmp_path / name)


def assert_carried_on(before, after):
    """A chain that began again would repeat these rows too, but not the seconds in them."""
    rows = before["history"]["rows"]
    kept = [after["history"]["columns"].index(name) for name in before["history"]["columns"]]
    today = [[row[column] for column in kept] for row in after["history"]["rows"]]

    assert before["state"]["stop_reason"] is None and after["state"]["stop_reason"]
    assert today[: len(rows)] == rows
    assert today[len(rows)][1] > before["state"]["step"]
    memory = {RENAMED.get(key, key): value for key, value in before["state"]["memory"].items()}
    renamed = before | {"state": before["state"] | {"memory": memory}}
    assert key_paths(renamed) <= key_paths(after)


@pytest.mark.parametrize("name", RUNS)
def test_a_stopped_run_carries_on_to_its_end(name, pool, tmp_path):
    folder, heard = copied(name, tmp_path), []
    before = read(folder / "chains" / "0.json")

    run = towerray.resume(folder, pool=pool, progress=heard.append)

    assert_carried_on(before, read(folder / "chains" / "0.json"))
    assert min(each.chains[0].steps for each in heard) == before["state"]["step"]
    # The nodes count every step taken, those before the stop included.
    assert sum(run.nodes.values()) == run.chains[0].steps
    assert (run.status, run.feasible, run.chains[0].error) == ("finished", True, None)
    assert towerray.check(folder / "problem.json", folder / "best.json").weight == run.weight


def test_a_stopped_study_makes_only_what_it_lacks(pool, tmp_path):
    folder, ended = copied("study", tmp_path), "runs/anneal-seed0/run.json"
    runs = read(folder / "study.json")["runs"]
    assert [run["status"] for run in runs] == ["confirmed", "pending", "pending"]

    study = towerray.resume(folder, pool=pool)

    assert [run.status for run in study.runs] == ["confirmed"] * 3
    assert read(folder / ended) == read(STORED / "study" / ended)
    chain = f"{STUDY_RUN}/chains/0.json"
    assert_carried_on(read(STORED / "study" / chain), read(folder / chain))


@pytest.mark.parametrize("name", [*RUNS, "study"])
def test_the_commands_check_and_report_a_stopped_folder(name, tmp_path):
    folder = copied(name, tmp_path)
    problem, best = (str(folder / file) for file in ("problem.json", "best.json"))

    checked = CliRunner().invoke(app, ["check", problem, "--design", best, "--json"])
    reported = CliRunner().invoke(app, ["report", str(folder)])

    weight = read(folder / "best.json")["weight"]
    assert json.loads(checked.stdout)["weight"] == pytest.approx(weight, rel=1e-9)
    assert reported.exit_code == 0 and f"{weight:,.2f}" in (folder / "report.html").read_text()


@pytest.mark.parametrize("name", CHANGES)
def test_no_field_of_a_chains_memory_is_ignored(name, pool, tmp_path):
    """Copies of a chain, each with one field changed, take one last step. Each must end otherwise.

    A field that is read under another name falls back on its default, and raises nothing.
    """
    folder = copied(name, tmp_path)
    stored, record = read(folder / "chains" / "0.json"), read(folder / "run.json")
    stored["state"]["best"]["mass"] /= 2  # out of reach, since a new best clears `retreats`
    stored["state"]["memory"]["checks"] = CHECKS  # or that best would be weighed again
    fields = [None, None, *CHANGES[name]]
    for index, field in enumerate(fields):
        chain = copy.deepcopy(stored)
        chain["state"]["index"], memory = index, chain["state"]["memory"]
        if field:
            *parents, key = field.split(".")
            for parent in parents:
                memory = memory[parent]
            memory[key] = CHANGES[name][field](memory[key])
        (folder / "chains" / f"{index}.json").write_text(json.dumps(chain))
    record["settings"] |= {"chains": len(fields), "steps": stored["state"]["step"] + 1}
    (folder / "run.json").write_text(json.dumps(record))

    run = towerray.resume(folder, pool=pool)

    assert [chain.error for chain in run.chains] == [None] * len(fields)
    unchanged, twin, *changed = (
        read(folder / "chains" / f"{index}.json")["state"]["memory"] for index in range(len(fields))
    )
    assert twin == unchanged
    ignored = [field for field, end in zip(CHANGES[name], changed, strict=True) if end == unchanged]
    assert not ignored
