"""The job commands through a gateway that fails, in front of a mock of Ray's Jobs API."""

import json
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from small_problems import bracket
from towerray.cli.jobs import commands
from typer.testing import CliRunner

import towerray
from towerray.runs.job import ACCEPTED
from towerray.runs.jobs import jobs_api
from towerray.runs.jobs import submitting as jobs
from towerray.runs.jobs.archive import pack

LINES = [f"{ACCEPTED} /runs/a\n", "one\n", "tw", "o\n", "three\n"]
FAULTS = [502, 503, 504, "dropped", "cut short", "cut short, of no stated length"]


class Gateway(BaseHTTPRequestHandler):
    def serve(self):
        cluster = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = f"{self.command} {self.path.removeprefix('/api/')}"
        cluster.seen[request] += 1
        fault = cluster.fault(request, cluster.seen[request])
        status, text = 200, ""
        if not fault or cluster.faults_arrive:
            status, text = cluster.answer(request, body)
        if fault == "dropped":
            return
        if fault and isinstance(fault, int):
            status, text = fault, "<html>\n</html>"
        self.send_response(status)
        if fault != "cut short, of no stated length":
            self.send_header("Content-Length", len(text) + (fault == "cut short"))
        self.end_headers()
        if isinstance(fault, str):
            text = text[:-1]
        self.wfile.write(text.encode())

    do_GET = do_POST = do_PUT = do_DELETE = serve

    def log_message(self, *_):
        pass


class Cluster(HTTPServer):
    """Its job `a` prints one more of LINES at each look at its record, and then ends."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Gateway)
        self.seen, self.faults_arrive = Counter(), True
        self.fault = lambda request, count: None
        self.looks, self.archive, self.forgets_log_at = {"a": 0}, "", None

    def answer(self, request, body):
        method, path = request.split()
        kind, job, detail = [*path.split("/"), "", ""][:3]
        if kind == "version":
            return 200, '{"ray_version": "2.61.0"}'
        if kind == "packages":
            return {"GET": 404, "PUT": 200}[method], ""
        if request == "POST jobs/":
            job = json.loads(body).get("submission_id", "courier")
            self.looks[job] = 0
            return 200, json.dumps({"submission_id": job})
        if job not in self.looks:
            return 404, f"Job {job} does not exist"
        if detail == "logs":
            return 200, json.dumps({"logs": self.log(job)})
        self.looks[job] += 1
        return 200, json.dumps(self.record(job))

    def log(self, job):
        if job == "courier":
            return self.archive
        if self.looks[job] == self.forgets_log_at:
            return ""
        return "".join(LINES[: self.looks[job]])

    def record(self, job):
        return {
            "submission_id": job,
            "status": "RUNNING" if self.looks[job] < len(LINES) else "SUCCEEDED",
            "driver_node_id": "0f",
            "metadata": {"towerray": "0.3.0", "problem": "p"},
        }


@pytest.fixture
def cluster(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("RAY_AUTH_TOKEN", "rays")
    monkeypatch.setattr(jobs, "POLL_SECONDS", 0.001)
    monkeypatch.setattr(jobs, "shipped_files", dict)
    monkeypatch.setattr(jobs_api, "RETRY_SECONDS", 0.001)
    monkeypatch.setattr(jobs_api.JobsApi, "_answered", set())
    with Cluster() as server:
        monkeypatch.setenv("RAY_API_SERVER_ADDRESS", f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(jobs_api, "PATIENCE_SECONDS", 0.05)
    monkeypatch.setattr(jobs_api, "BRIEF_PATIENCE_SECONDS", 0.05)
    monkeypatch.setattr(jobs, "ARRIVE_SECONDS", 0.05)


def every_other(fault):
    """Fail every kind of request the first time, the third time, and so on."""
    return lambda request, count: fault if count % 2 else None


@pytest.mark.parametrize("fault", FAULTS)
def test_a_followed_log_loses_and_repeats_nothing(fault, cluster):
    towerray.status("a")
    cluster.fault = every_other(fault)

    result = CliRunner().invoke(commands, ["logs", "a", "--follow"])

    assert (result.exit_code, result.stdout) == (0, "".join(LINES))


def test_a_log_that_is_empty_for_a_moment_is_not_repeated(cluster):
    cluster.forgets_log_at, pieces = 3, []

    assert towerray.logs("a", follow=pieces.append) == "".join(pieces) == "".join(LINES)


def test_a_followed_log_outlives_a_tunnel_that_refuses_connections(cluster, monkeypatch):
    send, refusals, pieces = jobs_api.requests.request, [], []

    def request(*arguments, **options):
        if len(pieces) == 2 and len(refusals) < 3:
            refusals.append(arguments)
            raise jobs_api.requests.ConnectionError
        return send(*arguments, **options)

    monkeypatch.setattr(jobs_api.requests, "request", request)

    assert towerray.logs("a", follow=pieces.append) == "".join(LINES) and len(refusals) == 3


@pytest.mark.parametrize("fault", [502, "dropped", "cut short"])
def test_status_stop_and_fetch_outlive_faults_from_the_first_request(fault, cluster, tmp_path):
    (tmp_path / "run.json").write_text("{}")
    cluster.fault, cluster.archive = every_other(fault), pack(tmp_path)
    cluster.faults_arrive = False

    assert towerray.status("a").state == "running"
    assert towerray.stop("a").latest == ("one", "two", "three")
    assert (towerray.fetch("a", out=tmp_path / "copy") / "run.json").read_text() == "{}"
    assert cluster.seen["DELETE jobs/courier"] == 2


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (502, "HTTP 502 Bad Gateway), after trying for"),
        (504, "HTTP 504 Gateway Timeout), after trying for"),
        ("dropped", "the connection was dropped), after trying for"),
    ],
)
def test_a_lasting_outage_ends_the_command_and_is_named(fault, words, cluster, impatient):
    cluster.fault = lambda request, count: count > 2 and fault

    result = CliRunner().invoke(commands, ["logs", "a", "--follow"])

    assert result.exit_code == 3 and words in result.stderr
    assert result.stdout == "".join(LINES[:2])


@pytest.mark.parametrize("status", [400, 401, 500])
def test_another_status_is_named_and_not_asked_again(status, cluster):
    cluster.fault = lambda request, count: request == "GET jobs/a" and status

    with pytest.raises(towerray.RunError, match=f"HTTP {status}"):
        towerray.status("a")
    assert cluster.seen["GET jobs/a"] == 1


@pytest.mark.parametrize("fault", FAULTS)
def test_a_submission_whose_answer_is_lost_is_found_and_not_sent_again(fault, cluster):
    towerray.status("a")
    cluster.fault = every_other(fault)

    job = towerray.submit(bracket())

    assert list(cluster.looks) == ["a", job.id] and cluster.seen["POST jobs/"] == 1


@pytest.mark.parametrize("failing", ["POST jobs/", "GET jobs/"])
def test_a_submission_in_doubt_names_its_job(failing, cluster, impatient):
    cluster.fault = lambda request, count: request.startswith(failing) and 503
    cluster.faults_arrive = False

    with pytest.raises(towerray.RunError, match=r"HTTP 503.*`towerray status [\w-]+` before you"):
        towerray.submit(bracket())
    assert cluster.seen["POST jobs/"] == 1
