"""Every name that the manual's page on the API shows exists, and gives a value."""

import builtins
import inspect
import json
import re
from pathlib import Path

import pytest
from small_problems import bracket

import towerray

PAGE = (Path(__file__).parents[2] / "docs" / "python-api.md").read_text(encoding="utf-8")
_, *PARTS = re.split(r"^#+ (.*)\n", re.sub(r"(?s)```.*?```", "", PAGE), flags=re.MULTILINE)
SECTIONS = dict(zip(PARTS[::2], PARTS[1::2], strict=True))
ROWS = re.findall(r"^\| (`.*?) \| (.*) \|$", PAGE, re.MULTILINE)
CALLS = {
    name: arguments
    for cell, _ in ROWS
    for name, arguments in re.findall(r"`(\w+)\((.*?)\)`", cell)
    if name != "as_dict"
}


def attributes_in(text):
    """The words in backticks that are written as an attribute or a method without arguments."""
    return set(re.findall(r"`([a-z_]+)(?:\(\))?`", text))


def values_of(names, *owners):
    """Look each name up on every owner that has it, and call it if it is a method."""
    found = {}
    for owner in owners:
        for name in names & set(dir(owner)):
            value = getattr(owner, name)
            found[name] = value() if inspect.ismethod(value) else value
    return found


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    """A heading or a type's name -> the objects whose attributes are listed under it."""
    folder, of_run, of_study = tmp_path_factory.mktemp("documented"), [], []
    budget = {"chains": 1, "steps": 5, "workers": 0}
    run = towerray.optimize(bracket(), out=folder / "run", progress=of_run.append, **budget)
    study = towerray.study(
        bracket(), seeds=2, out=folder / "study", progress=of_study.append, **budget
    )
    check = towerray.check("tower132-suspension")
    explanation = towerray.explain("tower132-suspension", check.members[0]["group"])
    progress = next(each for each in of_run if each.chains)
    return {
        "A check": [check, check.governing[0]],
        "An explanation": [explanation, explanation.checks[0], explanation.checks[0].steps[0]],
        "A run": [run],
        "A study": [study],
        "Progress": [progress, progress.chains[0]],
        "StudyProgress": [of_study[-1]],
    }


def test_every_public_function_is_listed():
    public = {name for name in towerray.__all__ if inspect.isfunction(getattr(towerray, name))}

    assert CALLS.keys() == public


@pytest.mark.parametrize("name", CALLS)
def test_a_function_takes_its_arguments_as_shown(name):
    parameters = inspect.signature(getattr(towerray, name)).parameters
    positional, _, by_keyword = CALLS[name].replace("*others", "others").partition("*")
    first = re.findall(r"(\w+)(?:=\w+)?", positional)

    assert list(parameters)[: len(first)] == first
    assert set(re.findall(r"(\w+)(?:=\w+)?", by_keyword)) <= parameters.keys()
    for parameter, default in re.findall(r"(\w+)=(\w+)", CALLS[name]):
        assert repr(parameters[parameter].default) == default


def test_every_type_that_is_named_can_be_imported():
    named = set(re.findall(r"`([A-Z][a-z]\w+)`", PAGE)) - set(dir(builtins))

    assert {"Check", "InputError"} <= named <= set(towerray.__all__)
    assert all(inspect.isclass(getattr(towerray, name)) for name in named)


@pytest.mark.parametrize("heading", ["A check", "An explanation", "A run", "A study"])
def test_a_result_has_the_attributes_in_its_table(heading, shown):
    rows = re.findall(r"^\| (`.*?) \|(.*)$", SECTIONS[heading], re.MULTILINE)
    own = attributes_in(" ".join(cell for cell, _ in rows))
    of_parts = attributes_in(" ".join(text for _, text in rows))

    values = values_of(own, shown[heading][0])

    assert values.keys() == own
    assert values_of(of_parts, *shown[heading]).keys() == of_parts
    json.dumps(values["as_dict"], allow_nan=False)


@pytest.mark.parametrize("kind", ["Progress", "StudyProgress"])
def test_progress_has_the_attributes_in_its_row(kind, shown):
    names = attributes_in(dict(ROWS)[f"`{kind}`"])

    assert isinstance(shown[kind][0], getattr(towerray, kind))
    assert names and values_of(names, *shown[kind]).keys() == names


@pytest.mark.parametrize("kind", ["Imported", "Job"])
def test_a_record_has_the_fields_in_its_row(kind):
    names = attributes_in(next(text for _, text in ROWS if f"`{kind}`: " in text))
    record = getattr(towerray, kind)

    assert names and names <= {*dir(record), *inspect.get_annotations(record)}
