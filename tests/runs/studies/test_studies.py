import csv
import functools
import json
import shlex
import shutil
import signal

import pytest
from small_problems import MARKUP, QUOTED, awkward_bracket, bracket, saved
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray

pytestmark = [pytest.mark.slow, pytest.mark.ci]

SHORT = {"chains": 1, "steps": 30}
PROBLEM = "truss18-shape"  # far from solved at this budget, so that seeds differ


@pytest.fixture(scope="module")
def whole(pool, tmp_path_factory):
    out = tmp_path_factory.mktemp("whole")
    return towerray.study(PROBLEM, seeds=5, seed=3, out=out, pool=pool, **SHORT)


@pytest.fixture
def command(pool, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name in ("study", "optimize", "resume"):
        monkeypatch.setattr(towerray, name, functools.partial(getattr(towerray, name), pool=pool))
    return lambda line: CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def weights(study):
    return [run.weight for run in study.runs]


def test_the_files_of_a_study_agree_with_its_runs(whole):
    stored = json.loads((whole.folder / "study.json").read_text())
    with (whole.folder / "study.csv").open() as file:
        table = list(csv.DictReader(file))
    found = [towerray.check(PROBLEM, whole.folder / r["folder"] / "best.json") for r in table]
    ranked = sorted(check.weight for check in found)

    assert len(set(ranked)) == 5 and all(check.feasible for check in found)
    assert [(run["seed"], run["weight"], run["feasible"]) for run in stored["runs"]] == [
        (seed, check.weight, True) for seed, check in enumerate(found, 3)
    ]
    assert [float(row["weight"]) for row in table] == weights(whole)
    assert [stored["summary"][key] for key in ("best", "median", "worst")] == ranked[::2]
    assert towerray.check(PROBLEM, whole.folder / "best.json").weight == ranked[0]


def test_one_seed_can_be_repeated_alone(whole, command, tmp_path):
    run = whole.runs[2]

    command(f"optimize {PROBLEM} --out alone {run.options}")

    assert run.options.startswith("--seed 5 ")
    assert (tmp_path / "alone/best.json").read_text() == (
        whole.folder / run.folder / "best.json"
    ).read_text()


def test_an_interrupted_study_resumes_to_the_same_weights(whole, pool, command, tmp_path):
    def interrupt(progress):
        if progress.result and progress.ended == 1:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(towerray.Interrupted) as caught:
        towerray.study(PROBLEM, seeds=5, seed=3, out="cut", progress=interrupt, **SHORT)
    cut = caught.value.run
    assert cut.status == "unfinished" and 1 <= cut.summary.seeds < 5
    assert "pending" in (tmp_path / "cut/report.html").read_text()

    result = command("resume cut --json")

    assert [run["weight"] for run in json.loads(result.stdout)["runs"]] == weights(whole)
    assert "pending" not in (tmp_path / "cut/report.html").read_text()


def test_more_seeds_continue_a_study_and_other_settings_do_not(whole, pool, tmp_path):
    out = shutil.copytree(whole.folder, tmp_path / "copy")
    study = functools.partial(towerray.study, PROBLEM, seed=3, out=out, pool=pool, **SHORT)
    seen = []

    for other in ({"seeds": 4}, {"seeds": 5, "steps": 31}):
        with pytest.raises(towerray.InputError, match="earlier study.*--overwrite"):
            study(**other)
    longer = study(seeds=6, progress=seen.append)
    (out / "runs/notes.txt").write_text("mine")
    study(seeds=1, overwrite=True)

    assert [progress.result.seed for progress in seen if progress.result] == [8]
    assert weights(longer)[:5] == weights(whole)
    assert sorted(path.name for path in (out / "runs").iterdir()) == ["anneal-seed3", "notes.txt"]


def test_a_failed_seed_is_counted_and_tried_again(whole, pool, tmp_path):
    out = shutil.copytree(whole.folder, tmp_path / "copy")
    blocked = out / whole.runs[1].folder
    shutil.rmtree(blocked)
    blocked.write_text("in the way")

    study = towerray.resume(out, pool=pool)

    assert (study.runs[1].status, study.runs[1].weight) == ("failed", None)
    assert (study.summary.seeds, study.summary.feasible.share) == (5, 0.8)
    assert "4 confirmed, 1 failed" in (out / "report.html").read_text()
    blocked.unlink()
    assert weights(towerray.resume(out, pool=pool)) == weights(whole)


def test_the_terminal_compares_settings_and_keeps_names_as_text(command, tmp_path):
    problem = saved(tmp_path / "p.json", awkward_bracket())

    result = command(f"study {problem} --seeds 2 --steps 60 --chains 1 --temperatures 1e-3,1e-2")

    assert result.exit_code == 0
    assert result.stdout.startswith(QUOTED + MARKUP + ": 4 runs: 4 confirmed\n")
    assert "too few seeds to tell" in result.stdout and "Best   32.80 kg" in result.stdout
    assert "agree on 2 of 2 groups" in result.stdout
    assert "seed 1  anneal T=0.01  32.80 kg" in result.stderr


def test_a_study_with_no_feasible_seed_exits_1(command, tmp_path):
    problem = saved(tmp_path / "p.json", bracket(load=42))

    result = command(f"study {problem} --seeds 2 --steps 30 --chains 1 --out none")

    assert result.exit_code == 1 and "2 runs: 2 infeasible" in result.stdout
    assert not (tmp_path / "none/best.json").exists()
    assert "no feasible design was found" in (tmp_path / "none/report.html").read_text()


def test_both_methods_get_the_same_budget(command, tmp_path):
    problem = saved(tmp_path / "p.json", bracket())
    options = "--method anneal,martinez2014 --chains 1 --time-limit 0.2 --json"

    study = json.loads(command(f"study {problem} --seeds 1 {options}").stdout)

    assert [(run["setting"], run["feasible"]) for run in study["runs"]] == [
        ("anneal", True),
        ("martinez2014", True),
    ]
    assert all("--time-limit 0.2" in run["options"] for run in study["runs"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("study tower220 --seeds 0", "--seeds: got 0"),
        ("study tower220 --seeds 20000", "at most 10,000"),
        ("study tower220 --seeds 2 --temperatures 0.1,0.1", "each only once"),
        ("study tower220 --seeds 2 --method anneal,martinez2014", "give --time-limit"),
        ("study tower220 --seeds 2 --method anneal,guess --steps 5", "'guess' is unknown"),
        ("study tower220 --seeds 2 --set nonsense=1", "nonsense"),
        ("submit tower220 --seeds 0", "--seeds: got 0"),
        ("report nowhere", "nowhere has no run.json"),
        ("report a ./a", "named twice"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(command, tmp_path, line, message):
    result = command(line)

    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr and not list(tmp_path.iterdir())
