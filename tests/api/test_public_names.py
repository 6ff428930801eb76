"""Every public name explains itself, with an example that works."""

import inspect
import re
from functools import partial

import pytest
from docstring_examples import SLOW, run_example
from towerray.cli.run_options import OF_A_RUN, OF_A_STUDY

import towerray

PUBLIC = {name: getattr(towerray, name) for name in towerray.__all__}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}


def sections(function):
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(function), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(section):
    """The names of the entries that have an indented description under them."""
    heads = re.findall(r"^(\S.*?)(?: : .*)?\n {4}\S", section, re.MULTILINE)
    return sorted(name.lstrip("*") for head in heads for name in head.split(", "))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_parameters_result_and_errors(name):
    found, parameters = sections(FUNCTIONS[name]), inspect.signature(FUNCTIONS[name]).parameters

    assert described(found.get("Parameters", "")) == sorted(parameters)
    assert described(found["Returns"]) and f"towerray.{name}(" in found["Examples"]
    if parameters:
        errors = described(found["Raises"])
        assert errors and set(errors) <= PUBLIC.keys()


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name not in SLOW])
def test_an_example_does_what_it_shows(name, pool, monkeypatch):
    for search in ("optimize", "study", "resume"):
        monkeypatch.setattr(towerray, search, partial(FUNCTIONS[search], pool=pool))

    run_example(name, FUNCTIONS[name].__doc__)


def test_the_types_in_public_signatures_are_public():
    not_ours = {"Any", "AbstractContextManager", "Callable", "Mapping", "None", "Path", "Sequence"}
    aliases = {"Literal", "PathLike", "Source"}
    for function in FUNCTIONS.values():
        written = " ".join(map(str, function.__annotations__.values()))
        assert set(re.findall(r"\b[A-Z]\w+", written)) <= PUBLIC.keys() | not_ours | aliases


def test_every_run_option_is_an_argument_and_a_flag():
    options = towerray.Settings.model_fields.keys() - {"until_converged"}  # no budget given
    options |= {"layout"}  # which is stored with the problem

    assert OF_A_RUN.keys() == OF_A_STUDY.keys() == options
    for name in ("optimize", "study", "submit"):
        assert options <= inspect.signature(FUNCTIONS[name]).parameters.keys()
