"""A script that worked with the release still works. More may be offered, but never less."""

import json
import socket
from contextlib import chdir
from pathlib import Path

import pytest
import released_surface as surface
from small_problems import bracket

import towerray

RELEASED = json.loads((Path(__file__).parent.parent / "data/format-1/surface.json").read_text())
HAND_OPTIMUM = 32.8  # of `small_problems.bracket`


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("surface")


@pytest.fixture(scope="module")
def results(pool, folder):
    with chdir(folder):
        return surface.call_everything(pool)


@pytest.fixture(autouse=True)
def in_the_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


@pytest.fixture
def closed_port(monkeypatch):
    """Bound, so that nobody else can have it, but not listening."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("RAY_AUTH_TOKEN", "any")
    with socket.socket() as nobody:
        nobody.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{nobody.getsockname()[1]}"


def lost(released, today):
    missing = {name: set(items) - set(today.get(name, ())) for name, items in released.items()}
    return {name: items for name, items in missing.items() if items}


def test_the_calls_below_pass_every_released_argument():
    released = {
        name: [key for key, each in parameters.items() if not each["kind"].startswith("VAR")]
        for name, parameters in RELEASED["functions"].items()
    }
    assert not lost(released, surface.local_calls(None, None) | surface.job_calls(None))


def test_the_local_functions_act_on_their_arguments(results):
    run, study = results["optimize"], results["study"]

    assert {key: getattr(run.settings, key) for key in surface.SEARCH_OPTIONS} == (
        surface.SEARCH_OPTIONS
    )
    for name in ("optimize", "study", "resume", "check"):
        assert results[name].weight == pytest.approx(HAND_OPTIMUM)
    assert [each.seed for each in study.runs] == [3, 3, 4, 4] and len(study.settings) == 2
    written = [results[name] for name in ("init", "report", "export")]
    assert [path.name for path in written if path.exists()] == [
        "mine.yaml",
        "page.html",
        "truss.yaml",
    ]
    assert results["import_dxf"].counts["members"] == 3
    assert "tower220" in results["examples"] and "truss" in results["schema"]["properties"]
    assert towerray.report("run", "study", out="both.html").exists()


def test_a_time_limit_is_taken_in_place_of_steps(pool):
    options = {"chains": 1, "time_limit": 0.05, "pool": pool}

    assert towerray.optimize(bracket(), **options).settings.time_limit == 0.05
    assert "--time-limit 0.05" in towerray.study(bracket(), seeds=1, **options).runs[0].options


@pytest.mark.parametrize("format", ["truss", "xlsx", "csv", "dxf", "opensees", "svg"])
def test_a_released_format_is_exported(format):
    assert towerray.export(bracket(), format=format, out=f"as-{format}").exists()


@pytest.mark.parametrize("name", surface.job_calls(None))
def test_a_job_function_takes_its_arguments_as_far_as_the_cluster(name, closed_port):
    with pytest.raises(towerray.RunError, match=f"cannot reach .*{closed_port}"):
        getattr(towerray, name)(**surface.job_calls(closed_port)[name])


@pytest.mark.parametrize("name", ["optimize", "study", "resume"])
def test_a_search_goes_to_its_address(name, results, closed_port):
    arguments = surface.local_calls(None, None)[name] | {"address": closed_port}
    with pytest.raises(towerray.RunError, match=f"cannot reach .*{closed_port}"):
        getattr(towerray, name)(**arguments)


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_arguments_keep_their_places_and_defaults(name):
    today = surface.parameters(getattr(towerray, name))
    # The calls above show that what `**settings` took is still taken.
    released = {k: v for k, v in RELEASED["functions"][name].items() if v["kind"] != "VAR_KEYWORD"}
    positional = [key for key, each in released.items() if each["kind"] != "KEYWORD_ONLY"]

    assert name in towerray.__all__
    assert {key: today.get(key) for key in released} == released
    assert list(today)[: len(positional)] == positional
    for key in today.keys() - released.keys():
        assert "default" in today[key] or today[key]["kind"].startswith("VAR")


def test_errors_are_caught_by_the_same_handlers():
    for name, base in RELEASED["errors"].items():
        assert base in [each.__name__ for each in getattr(towerray, name).__mro__]


def test_no_command_or_flag_is_lost():
    assert not lost(RELEASED["flags"], surface.flags())


def test_no_attribute_of_a_result_is_lost(results):
    found = surface.objects(results, towerray.Job)
    today = {
        name: [each for each in released if hasattr(found[name], each)]
        for name, released in RELEASED["attributes"].items()
    }
    assert not lost(RELEASED["attributes"], today)


def test_no_json_key_is_lost(results):
    today = surface.json_keys(surface.objects(results, towerray.Job))
    assert not lost(RELEASED["json_keys"], today)
