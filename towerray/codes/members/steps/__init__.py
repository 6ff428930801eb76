"""The words, symbols and clauses of each step that the rule sets record: see `rules/trace.py`.

A rule set's file here has its name. It lists the clause of each check in `CLAUSES`, the standard's
own symbols in `SYMBOLS`, the steps that the report tabulates in `TABULATED`, and records the
rule set's constants in `given`. A test works out every formula from its printed numbers.
"""

from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple


class Wording(NamedTuple):
    clauses: Mapping[str, str]
    symbols: Mapping[str, str]
    tabulated: Mapping[str, str]  # a step's key -> the title of its column
    given: Callable[[Any, Any], None]


def wording(code: str) -> Wording:
    """A rule set without a file here has its capacities printed without steps."""
    name = f"{__name__}.{code.replace('-', '_')}"
    if not find_spec(name):
        return Wording({}, {}, {}, lambda rules, members: None)
    words = import_module(name)
    return Wording(words.CLAUSES, words.SYMBOLS, words.TABULATED, words.given)
