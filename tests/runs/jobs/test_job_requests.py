"""What the job commands send to a proxy in front of the dashboard, and make of its answers."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from small_problems import bracket

import towerray
from towerray.runs.jobs.jobs_api import JobsApi


class Proxy(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append(self.headers)
        status, body = self.server.answer
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("RAY_AUTH_TOKEN", "rays")
    monkeypatch.delenv("RAY_AUTH_MODE", raising=False)
    monkeypatch.setattr(JobsApi, "_answered", set())  # an earlier server may have had this port
    with HTTPServer(("127.0.0.1", 0), Proxy) as server:
        server.seen, server.answer = [], (403, "")
        monkeypatch.setenv("RAY_API_SERVER_ADDRESS", f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_the_first_request_has_the_headers_and_the_token_beside_them(proxy, monkeypatch):
    monkeypatch.setenv("RAY_JOB_HEADERS", json.dumps({"authorization": "Basic a", "Cookie": "b"}))

    with pytest.raises(towerray.RunError, match="refused the token.*RAY_JOB_HEADERS"):
        towerray.jobs()

    (sent,) = proxy.seen
    assert (sent["Authorization"], sent["Cookie"]) == ("Basic a", "b")
    assert sent["X-Ray-Authorization"] == "Bearer rays"


@pytest.mark.parametrize("text", ["a: secret", '["secret"]', '{"a": 1}', '{"a": "secret\\nb: c"}'])
def test_malformed_headers_are_refused_and_not_repeated(text, proxy, monkeypatch):
    monkeypatch.setenv("RAY_JOB_HEADERS", text)

    with pytest.raises(towerray.InputError, match="RAY_JOB_HEADERS: give a JSON") as raised:
        towerray.jobs()
    assert "secret" not in str(raised.value) and not proxy.seen


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("<html>Sign in</html>", "cannot reach the Ray Jobs API"),
        ('{"ray_version": "2.9.0"}', "runs Ray 2.9.0, and towerray needs Ray 2.52 to"),
    ],
)
def test_nothing_is_sent_to_what_is_not_a_supported_ray(body, words, proxy):
    proxy.answer = 200, body

    with pytest.raises(towerray.RunError, match=words):
        towerray.submit(bracket())
    assert len(proxy.seen) == 1
