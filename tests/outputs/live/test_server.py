"""The live view's server. Every request here goes to the one that its test has started."""

import json
import signal
import subprocess
import sys
from http.client import HTTPConnection
from threading import Event
from urllib.parse import urlsplit

import psutil
import pytest
from small_problems import bracket, saved

import towerray
from towerray.outputs.live import scenes


def ask(url, path="/", method="GET", **headers):
    connection = HTTPConnection(urlsplit(url).netloc, timeout=30)
    connection.request(method, path, headers={k.replace("_", "-"): v for k, v in headers.items()})
    with connection.getresponse() as reply:
        return reply.status, reply.read().decode()


def scene_when(view, is_ready):
    version = None
    while True:
        scene = json.loads(ask(view.url, f"/scene?after={version}")[1])
        assert scene, "the view did not change"
        if is_ready(scene):
            return scene
        version = scene["version"]


def saying(text):
    return lambda scene: text in scene["verdict"]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "notes.txt").write_text("private")
    with towerray.view(saved(folder / "p.json", bracket()), browser=False) as view:
        scene_when(view, saying("passes"))
        yield view.url


def test_it_listens_on_loopback_only_and_frees_its_port():
    def listening():
        sockets = psutil.Process().net_connections()
        return [s.laddr.ip for s in sockets if s.status == "LISTEN" and s.laddr.port == port]

    with towerray.view(bracket(), browser=False) as view:
        port = urlsplit(view.url).port
        assert listening() == ["127.0.0.1"]
        for taken in (port, 70_000):
            with pytest.raises(towerray.InputError, match=f"--port: cannot listen on {taken}"):
                towerray.view(bracket(), port=taken, browser=False)
    assert listening() == []


@pytest.mark.parametrize("path", ["/", "/scene"])
def test_it_answers_its_own_page_and_no_other_host_or_origin(served, path):
    port = urlsplit(served).port
    allowed = [
        {},
        {"Host": f"localhost:{port}"},
        {"Origin": served.rstrip("/"), "Sec_Fetch_Site": "same-origin"},
        {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "document"},
    ]
    refused = [
        *({"Host": host} for host in ("", "127.0.0.1", f"localhost.example:{port}")),
        *({"Origin": origin} for origin in ("null", "http://example.com", "http://127.0.0.1:1")),
        {"Host": f"example.com:{port}", "Origin": f"http://example.com:{port}"},
        {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "script"},
    ]

    replies = [ask(served, path, **headers) for headers in allowed + refused]

    assert [(status, "strut" in text) for status, text in replies] == (
        [(200, True)] * len(allowed) + [(403, False)] * len(refused)
    )


def test_it_serves_no_file_and_takes_no_change(served):
    paths = ["/notes.txt", "/p.json", "/../notes.txt", "/%2e%2e/notes.txt", "/scene/", "/view.js"]

    assert {ask(served, path)[0] for path in paths} == {404}
    assert {ask(served, method=method)[0] for method in ("POST", "PUT", "DELETE")} == {501}


def test_it_follows_the_design_and_a_table_that_is_not_there_yet(tmp_path):
    problem = saved(tmp_path / "p.json", bracket() | {"hypotheses": "loads.csv"})
    design = saved(tmp_path / "d.json", {"sections": {"tie": 5, "strut": 4}})

    with towerray.view(problem, design, browser=False) as view:
        faulty = scene_when(view, saying("fault"))
        assert "loads.csv" in faulty["error"] and len(faulty["drawing"]["models"][0]["ends"]) == 2

        (tmp_path / "loads.csv").write_text("hypothesis,node,Fx,Fy\nhang,tip,0,-60\n")
        assert "2.000" in scene_when(view, saying("fails"))["verdict"]

        saved(tmp_path / "d.json", {"sections": {"tie": 4, "strut": 4}})
        assert scene_when(view, saying("fails. The largest utilisation is 2.500"))["error"] is None


def test_a_faulty_or_missing_file_keeps_the_last_picture(tmp_path):
    path = tmp_path / "p.json"

    with towerray.view(saved(path, bracket()), browser=False) as view:
        sound = scene_when(view, saying("passes"))
        path.write_text('{"units": [')
        broken = scene_when(view, saying("fault"))
        path.unlink()
        gone = scene_when(view, lambda scene: "cannot be read" in (scene["error"] or ""))

    assert str(path) in broken["error"]
    for scene in (broken, gone):
        assert scene["drawing"] == sound["drawing"]
        assert scene["tone"] == "bad" and "pass" not in scene["verdict"]


def test_a_save_is_drawn_while_the_one_before_is_still_analysed(tmp_path, monkeypatch):
    release, analyse = Event(), scenes.analyse

    def slow_at_first(problem, *rest):
        assert problem.name != "first" or release.wait(60)
        return analyse(problem, *rest)

    monkeypatch.setattr(scenes, "analyse", slow_at_first)
    path = tmp_path / "p.json"
    with towerray.view(saved(path, bracket(name="first")), browser=False) as view:
        scene_when(view, saying("Analysing stability"))
        saved(path, bracket(name="second"))
        assert scene_when(view, saying("passes"))["name"] == "second"
    release.set()


@pytest.mark.slow
@pytest.mark.ci
def test_the_command_prints_its_address_and_ends_at_ctrl_c():
    code = "from towerray.cli.main import main; main()"
    command = [sys.executable, "-c", code, "view", "truss10-size", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "truss10-size" in ask(process.stdout.readline().split()[-1])[1]
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
