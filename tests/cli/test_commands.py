import functools
import json
import re
import subprocess
import sys

import pytest
from small_problems import bracket, saved
from towerray.cli.main import app
from typer.main import get_command
from typer.testing import CliRunner

import towerray


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def on_the_shared_pool(pool, monkeypatch):
    monkeypatch.setattr(towerray, "optimize", functools.partial(towerray.optimize, pool=pool))


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def test_the_help_lists_every_command_under_a_job():
    commands = get_command(app).commands
    listed = re.findall(r"^  ([a-z]+)  ", run("--help").stdout, re.MULTILINE)

    assert sorted(listed) == sorted(name for name in commands if not commands[name].hidden)
    assert "Check a design:\n  view" in run("--help").stdout


def test_check_reports_the_reference_tower():
    result = run("check", "tower220")

    assert result.exit_code == 1
    assert "267 nodes, 839 members, 77 groups, 46 variables, 7 load cases" in result.stdout
    assert "40,810.46 kg, utilisation 1.5677" in result.stdout


def test_check_prints_json_and_exits_0_when_feasible(tmp_path):
    result = run("check", saved(tmp_path / "p.json", bracket()), "--json")

    assert result.exit_code == 0
    assert json.loads(result.stdout)["weight"] == pytest.approx(0.008 * 6 * 900)


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize(
    "arguments", ["--help", "check tower220", "optimize tower220 --set nonsense=1"]
)
def test_neither_ray_nor_numba_is_imported_without_a_search(arguments):
    script = (
        "import atexit, sys; from towerray.cli.main import main;"
        "atexit.register(lambda: print('loaded', {'ray', 'numba'} & set(sys.modules))); main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments.split()], capture_output=True, text=True
    )
    assert done.stdout.endswith("loaded set()\n")


def test_the_help_loads_no_numerical_library():
    script = (
        "import atexit, sys; from towerray.cli.main import main;"
        "heavy = {'numpy', 'scipy', 'pydantic'};"
        "atexit.register(lambda: print('loaded', heavy & set(sys.modules))); main()"
    )
    done = subprocess.run([sys.executable, "-c", script, "--help"], capture_output=True, text=True)

    assert done.stdout.endswith("loaded set()\n")


def test_examples_init_schema_and_export(tmp_path):
    assert "tower220" in run("examples").stdout
    assert "properties" in json.loads(run("schema").stdout)
    assert run("init", "tower220").exit_code == 0
    assert run("export", "tower220.yaml", "--format", "truss", "--out", "t.yaml").exit_code == 0
    assert "40,810.46 kg" in run("check", "t.yaml").stdout


@pytest.mark.parametrize("command", ["init tower220", "export tower220 --format truss --out"])
def test_a_file_is_replaced_only_when_asked(tmp_path, command):
    mine = tmp_path / "mine.yaml"
    mine.write_text("mine")

    assert (run(*command.split(), "mine.yaml").exit_code, mine.read_text()) == (2, "mine")
    assert run(*command.split(), "mine.yaml", "--overwrite").exit_code == 0
    assert "tower220" in mine.read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("optimize missing.yaml", "missing.yaml"),
        ("optimize tower220 --chains 0", "--chains: got 0"),
        ("optimize tower220 --workers -1", "--workers: got -1"),
        ("optimize tower220 --seed -1", "--seed: got -1"),
        ("optimize tower220 --steps 0", "--steps: got 0"),
        ("optimize tower220 --time-limit nan", "--time-limit: got nan"),
        ("optimize tower220 --steps 5 --time-limit 5", "give only one"),
        ("optimize tower220 --method guess", "use anneal"),
        ("optimize tower220 --temperatures 1,hot", "numbers between commas"),
        ("optimize tower220 --temperatures 1,0", "--temperatures: got 0"),
        ("optimize tower220 --set cooling", "NAME=NUMBER"),
        ("optimize tower220 --set nonsense=1", "nonsense"),
        ("optimize tower220 --analysis remote", "--analysis: got 'remote'"),
        ("optimize tower220 --address ray://head:10001", "towerray submit"),
        ("optimize tower220 --address head:port", "give HOST:PORT"),
        ("resume missing", "not a run folder"),
        ("submit tower220 --chains 0", "--chains: got 0"),
        ("submit tower220 --address ftp://head", "give a URL"),
        ("status --address http://me:secret@head", "leave out the user and password"),
        ("check tower220 --design missing.json", "missing.json"),
        ("init tower221", "tower220"),
        ("export tower220 --format pdf --out x", "use tower or truss"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, arguments, message):
    result = run(*arguments.split())

    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


def test_a_mechanism_is_bad_input_named_by_file_node_and_direction(tmp_path):
    document = bracket()
    document["truss"]["supports"]["foot"] = "x"
    document["hypotheses"]["hang"]["foot"] = [0, -1]

    result = run("optimize", saved(tmp_path / "loose.json", document))

    assert result.exit_code == 2
    assert "loose.json" in result.stderr and "node 'foot' can move in y" in result.stderr


def test_names_stay_plain_text(tmp_path):
    marked_up = saved(tmp_path / "p.json", bracket(load=90, tie="[red]x", name="[/b]:smile:"))

    shown, refused = run("check", marked_up), run("check", "\x1b[2J.yaml")

    assert "[/b]:smile:" in shown.stdout and "group [red]x" in shown.stdout
    assert "\\x1b[2J.yaml" in refused.stderr


def test_optimize_keeps_results_and_progress_apart(tmp_path, on_the_shared_pool):
    arguments = ("optimize", saved(tmp_path / "p.json", bracket()), "--steps", "300")

    text, as_json = run(*arguments), run(*arguments, "--json")

    assert (text.exit_code, as_json.exit_code) == (0, 0)
    assert "Start  43.20 kg" in text.stdout and "Final  32.80 kg" in text.stdout
    assert "runs/bracket/best.json" in text.stdout
    assert "chain 0  100%  step 300  best 32.80 kg" in text.stderr
    assert json.loads(as_json.stdout)["folder"] == "runs/bracket-2"
    assert run(*arguments, "--out", "runs/bracket").exit_code == 2


def test_an_impossible_problem_exits_1_and_names_the_obstacle(tmp_path, on_the_shared_pool):
    problem = saved(tmp_path / "p.json", bracket(load=42))

    result = run("optimize", problem, "--steps", "300", "--out", "run")

    assert result.exit_code == 1
    assert "In the way: group tie: tension, load case hang, utilisation 1.1667" in result.stdout
    assert not (tmp_path / "run" / "best.json").exists()
