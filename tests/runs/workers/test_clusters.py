"""A head with no CPU and two worker nodes, on loopback, with token authentication on."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import docstring_examples
import psutil
import pytest
from loopback_cluster import loopback_cluster
from ray_processes import (
    REFERENCE,
    REFERENCE_ARGUMENTS,
    bare_environment,
    command,
    finished,
    outcome,
    read,
    steps_saved,
    wait_until,
)
from small_problems import bracket, saved

import towerray
from towerray.runs.jobs.archive import MARK
from towerray.runs.workers.code import code_hash

pytestmark = pytest.mark.slow

JOB_FOLDERS = ".local/share/towerray/jobs"


@pytest.fixture(scope="module")
def cluster(trap, tmp_path_factory):
    with loopback_cluster(bare_environment(tmp_path_factory.mktemp("laptop") / "home", trap)) as up:
        yield up
    with pytest.raises(BlockingIOError):
        pytest.fail(f"a request left the cluster: {trap.accept()[0].recv(200)}")


@pytest.fixture
def cli(cluster, tmp_path):
    """Run a command against the Jobs API."""

    def run(arguments, status=0, **variables):
        environment = cluster.environment | variables
        return finished(f"{arguments} --address {cluster.url}", environment, tmp_path, (), status)

    return run


def pretending(tmp_path, code):
    """Variables under which every Python process first runs `code`."""
    (tmp_path / "patch").mkdir()
    (tmp_path / "patch" / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": str(tmp_path / "patch")}


@pytest.mark.ci
def test_a_run_waits_for_nodes_uses_both_and_outlives_one(cluster, gate, undisturbed, tmp_path):
    arguments = f"optimize {REFERENCE_ARGUMENTS} --address {cluster.address} --out run"
    folder, total = tmp_path / "run", REFERENCE["chains"] * REFERENCE["steps"]
    gate.hold("slice")
    with command(arguments, cluster.environment | gate.variables(), tmp_path) as run:
        assert run.stderr.readline() == "Starting\n"
        cluster.grow_to(2)
        both = set(cluster.nodes)
        wait_until(lambda: len(gate.held) == 2, run)
        gate.hold("slice", 500)  # each node takes some steps, and then holds a slice again
        wait_until(lambda: len(gate.held) == 2, run)
        cluster.kill_newest_node()
        assert any("lost its worker" in line for line in run.stderr)
        gate.open()
        _, errors = run.communicate(timeout=300)

    assert run.returncode == 0, errors
    record = read(folder / "run.json")
    assert set(record["nodes"]) == both and sum(record["nodes"].values()) == total
    assert record["lost_slices"] == 1
    assert outcome(folder) == undisturbed


def test_a_job_takes_its_files_along_and_stop_keeps_the_best_so_far(cluster, cli, tmp_path):
    cluster.grow_to(1)
    catalog = tmp_path / "my sections.csv"
    catalog.write_bytes(
        Path(towerray.__file__)
        .with_name("codes")
        .joinpath("sections", "tables", "angles-european.csv")
        .read_bytes()
    )
    document = bracket(name="it's $(mine)") | {"catalog": catalog.name}
    saved(tmp_path / "p.json", document)

    job = cli("submit p.json --time-limit 600").strip()
    catalog.rename(tmp_path / "hidden")
    with command(
        f"logs {job} --follow --address {cluster.url}", cluster.environment, tmp_path
    ) as log:
        assert any(line.startswith("Searching") for line in log.stdout)
        wait_until(lambda: steps_saved(cluster.home / JOB_FOLDERS / job))
        stopped = json.loads(cli(f"stop {job} --json"))
        rest, _ = log.communicate(timeout=60)
    cli(f"fetch {job} --out back")

    (tmp_path / "hidden").rename(catalog)
    assert (stopped["state"], stopped["problem"]) == ("stopped", "it's $(mine)")
    assert read(tmp_path / "back" / "run.json")["status"] == "interrupted"
    assert towerray.check(tmp_path / "p.json", tmp_path / "back" / "best.json").feasible
    assert f"{job}  it's $(mine)  stopped" in cli("status")
    written = [path.read_text() for path in (tmp_path / "back").rglob("*") if path.is_file()]
    assert not any(cluster.token in text for text in (*written, rest))


def test_a_job_gives_the_local_result(cluster, cli, undisturbed, tmp_path):
    cluster.grow_to(2)
    job = cli(f"submit {REFERENCE_ARGUMENTS}").strip()
    wait_until(lambda: json.loads(cli(f"status {job} --json"))["ended"])

    cli(f"fetch {job}")

    assert f"{job}: finished" in cli(f"status {job}")
    assert outcome(tmp_path / "runs" / job) == undisturbed
    finished(f"check {REFERENCE['problem']} --design runs/{job}/best.json", None, tmp_path)
    assert "--overwrite" in cli(f"fetch {job}", status=2)
    assert "no job 'other'" in cli("fetch other", status=2)
    log = cli(f"logs {job}")
    assert "confirmed" in log and cluster.token not in log


@pytest.mark.ci
def test_a_job_is_fetched_and_leaves_no_copy_in_the_heads_logs(cluster, cli, tmp_path):
    cluster.grow_to(1)
    problem = saved(tmp_path / "p.json", bracket())
    job = cli(f"submit {problem} --chains 1 --steps 300").strip()

    assert "confirmed" in cli(f"logs {job} --follow")
    cli(f"fetch {job} --out back")

    assert towerray.check(problem, tmp_path / "back" / "best.json").feasible
    logs = list(cluster.home.glob("ray/session_latest/logs/job-driver-*"))
    assert len(logs) > 1 and not any(MARK in path.read_text() for path in logs)


def test_a_killed_job_says_why_and_its_advice_works(cluster, cli, tmp_path):
    cluster.grow_to(1)
    job = cli("submit truss10-size --chains 1 --time-limit 600").strip()
    folders = cluster.home / JOB_FOLDERS
    wait_until(lambda: steps_saved(folders / job))
    (driver,) = (
        process
        for process in psutil.Process(cluster.pid).children(recursive=True)
        if {"job-run", job} <= set(process.as_dict(["cmdline"])["cmdline"] or ())
    )
    driver.kill()
    wait_until(lambda: json.loads(cli(f"status {job} --json"))["ended"])

    said = " ".join(cli(f"status {job}").split())
    assert "killed (SIGKILL)" in said and f"fetch {job} && towerray submit runs/{job}" in said
    cli(f"fetch {job}")
    again = cli(f"submit runs/{job}").strip()
    wait_until((folders / again / "run.json").exists)  # which is unpacked last
    assert steps_saved(folders / again) >= steps_saved(folders / job)
    cli(f"stop {again}")


def test_the_token_may_come_in_the_headers_for_jobs(cluster, cli):
    headers = json.dumps({"Authorization": f"Bearer {cluster.token}"})

    assert "Job" in cli("status", RAY_AUTH_TOKEN="wrong", RAY_JOB_HEADERS=headers)


def test_a_study_gives_the_local_weights_by_address_and_as_a_job(cluster, cli, pool, tmp_path):
    cluster.grow_to(2)
    local = towerray.study(
        "truss18-shape", seeds=3, chains=1, steps=40, out=tmp_path / "local", pool=pool
    )
    arguments = "truss18-shape --seeds 3 --chains 1 --steps 40"

    joining = f"study {arguments} --out joined --address {cluster.address}"
    finished(joining, cluster.environment, tmp_path)
    job = cli(f"submit {arguments}").strip()
    log = cli(f"logs {job} --follow")
    cli(f"fetch {job} --out fetched")

    assert "3 runs: 3 confirmed" in log and (tmp_path / "fetched" / "report.html").exists()
    for folder in ("joined", "fetched"):
        runs = read(tmp_path / folder / "study.json")["runs"]
        assert [run["weight"] for run in runs] == [run.weight for run in local.runs]


def test_an_infeasible_job_is_not_a_failed_one(cluster, cli, tmp_path):
    cluster.grow_to(1)
    job = cli(f"submit {saved(tmp_path / 'p.json', bracket(load=42))} --steps 50").strip()

    assert "In the way: group tie" in cli(f"logs {job} --follow")
    assert json.loads(cli(f"status {job} --json"))["state"] == "infeasible"


def test_the_slow_examples_of_the_api_do_what_they_show(cluster, tmp_path):
    cluster.grow_to(1)
    done = subprocess.run(
        [sys.executable, docstring_examples.__file__, *docstring_examples.SLOW],
        env=cluster.environment | {"RAY_API_SERVER_ADDRESS": cluster.url},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr


def test_a_run_that_began_here_ends_as_a_job(cluster, cli, newcomer, gate, undisturbed, tmp_path):
    cluster.grow_to(1)
    gate.hold("slice", 500)
    arguments = f"optimize {REFERENCE_ARGUMENTS} --out run"
    with command(arguments, newcomer | gate.variables(), tmp_path) as run:
        wait_until(lambda: gate.held, run)
        run.terminate()
        assert run.wait(60) == 130

    job = cli("submit run").strip()
    cli(f"logs {job} --follow")
    cli(f"fetch {job} --out run --overwrite")

    assert outcome(tmp_path / "run") == undisturbed


def test_a_long_run_takes_a_new_node_and_gives_way_to_a_second_run(cluster, gate, tmp_path):
    cluster.grow_to(1)
    if len(cluster.nodes) == 2:
        cluster.kill_newest_node()
    where = f"--address {cluster.address}"
    short = f"optimize {saved(tmp_path / 'p.json', bracket())} --steps 300 {where}"
    patient = cluster.environment | gate.variables()
    with command(f"optimize truss10-size --time-limit 900 {where}", patient, tmp_path) as long:
        assert any("on 1 worker" in line for line in long.stderr)
        cluster.grow_to(2)
        assert any("on 2 workers" in line for line in long.stderr)
        assert "Final  32.80 kg" in finished(short, cluster.environment, tmp_path)
        assert any("on 1 worker" in line for line in long.stderr)
        assert any("on 2 workers" in line for line in long.stderr)
        long.terminate()
        assert long.wait(60) == 130

    assert read(tmp_path / "runs" / "truss10-size" / "run.json")["lost_slices"] == 0


def test_a_wrong_token_gets_a_plain_message(cluster, cli, tmp_path):
    wrong = {"RAY_AUTH_TOKEN": "0123-not-the-token"}
    joining = f"optimize truss10-size --address {cluster.address}"

    for errors in (
        cli("status", status=3, **wrong),
        finished(joining, cluster.environment | wrong, tmp_path, status=3),
    ):
        assert "refused the token" in errors and errors.count("\n") == 1
        assert "0123-not" not in errors
    assert not list(tmp_path.iterdir())


def test_a_missing_token_gets_a_plain_message(cluster, tmp_path):
    environment = {k: v for k, v in cluster.environment.items() if k != "RAY_AUTH_TOKEN_PATH"}
    for arguments in (
        f"status --address {cluster.url}",
        f"optimize tower220 --address {cluster.address}",
    ):
        assert "~/.ray/auth_token" in finished(arguments, environment, tmp_path, status=3)


def test_another_ray_can_submit_but_not_join(cluster, cli, tmp_path):
    other = "import ray; ray.__version__ = '2.55.99'"
    variables = pretending(tmp_path, other)
    joining = f"optimize truss10-size --address {cluster.address}"

    cli(f"stop {cli('submit truss10-size', **variables)}")
    errors = finished(joining, cluster.environment | variables, tmp_path, status=3)
    assert "this is Ray 2.55.99" in errors


def test_a_node_with_other_code_of_the_same_version_is_not_used(cluster, tmp_path):
    cluster.grow_to(1)
    edited = pretending(
        tmp_path, "import towerray.runs.workers.code as c; c.code_hash = lambda: 'f00'"
    )
    joining = f"optimize truss10-size --address {cluster.address}"

    errors = finished(joining, cluster.environment | edited, tmp_path, status=3)
    assert f"has towerray {code_hash()}, not f00; every node" in errors


@pytest.mark.parametrize("listening", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_an_address_that_refuses_or_stays_silent_gets_a_plain_message(
    listening, monkeypatch, tmp_path
):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("RAY_AUTH_TOKEN", "any")
    with socket.socket() as nobody:
        nobody.bind(("127.0.0.1", 0))
        if listening:
            nobody.listen()
        address = f"127.0.0.1:{nobody.getsockname()[1]}"
        with pytest.raises(towerray.RunError, match="cannot reach|does not answer"):
            towerray.optimize(bracket(), address=address, out=tmp_path / "run")
        with pytest.raises(towerray.RunError, match="cannot reach the Ray Jobs API"):
            towerray.submit(bracket(), address=address)
    assert not list(tmp_path.iterdir())
