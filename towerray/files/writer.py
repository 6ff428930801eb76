"""Writes a problem in the `truss:` form, so that YAML 1.1 and 1.2 readers agree on it."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import yaml

from towerray.model.text import printable

LONGEST_IN_BRACKETS = 50  # a longer text in a list gets a line of its own
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]*[1-9]")


class Line(dict[str, Any]):
    """A mapping that is written in braces, whatever it holds."""


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        """Write a repeated value out again, and never as an alias."""
        return True


def _text(dumper: _Dumper, text: str) -> yaml.Node:
    # PyYAML quotes what YAML 1.1 would misread. YAML 1.2 also takes 1e5 and 089 for numbers.
    style = '"' if re.match(r"[-+.0-9]", text) else None
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


def _number(dumper: _Dumper, number: float) -> yaml.Node:
    is_whole = repr(number).endswith(".0") and repr(number) != "-0.0"
    if is_whole:
        return dumper.represent_int(int(number))
    return dumper.represent_float(number)


def _is_sentence(item: Any) -> bool:
    return isinstance(item, str) and len(item) > LONGEST_IN_BRACKETS


def _list(dumper: _Dumper, items: list[Any]) -> yaml.Node:
    has_lines = any(isinstance(item, Line) or _is_sentence(item) for item in items)
    return dumper.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=not has_lines)


def _line(dumper: _Dumper, line: Line) -> yaml.Node:
    return dumper.represent_mapping("tag:yaml.org,2002:map", line, flow_style=True)


_Dumper.add_representer(Line, _line)
_Dumper.add_representer(str, _text)
_Dumper.add_representer(float, _number)
_Dumper.add_representer(list, _list)


def document_yaml(document: Mapping[str, Any]) -> str:
    """Return a document as YAML, in the order of its keys."""
    return yaml.dump(
        dict(document),
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=100,
    )


def commented_yaml(remarks: Iterable[str], document: Mapping[str, Any]) -> str:
    """A document under a comment. Text that a reader gave for a number loses its quotes again."""
    return comment_lines(remarks) + document_yaml(_as_typed(document))


def comment_lines(remarks: Iterable[str]) -> str:
    """Remarks as a YAML comment, which nothing in them can end."""
    lines = (
        textwrap.fill(printable(remark), 100, initial_indent="# ", subsequent_indent="#   ")
        for remark in remarks
    )
    return "".join(f"{line}\n" for line in lines)


def _as_typed(value: Any) -> Any:
    """Turn text into the number that is written back letter for letter, as it may be a name."""
    if isinstance(value, Mapping):
        entries = {}
        for key, item in value.items():
            if item in ("true", "false"):
                entries[_as_typed(key)] = item == "true"
            else:
                entries[_as_typed(key)] = _as_typed(item)
        return entries
    if isinstance(value, list | tuple):
        return [_as_typed(item) for item in value]
    if isinstance(value, str) and _INTEGER.fullmatch(value):
        return int(value)
    if isinstance(value, str) and _DECIMAL.fullmatch(value) and repr(float(value)) == value:
        return float(value)
    return value
