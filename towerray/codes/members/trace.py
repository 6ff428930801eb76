"""Lets the rule sets say how they reach each figure, while they work it out.

A `Formula` is wrapped around the code that it describes, and hands the value back untouched.
Inside `tracing()` it also records the value. So a printed step is never computed a second time.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from towerray.model import Floats

Value = TypeVar("Value")
NAME = re.compile("([A-Za-zΑ-οΡ-Ωρ-ω][A-Za-z0-9Α-ω\u0304]*)")
FUNCTIONS = ("min", "max", "floor")


class Figure(NamedTuple):
    """One recorded value of one member, in SI, with the figures that it comes from."""

    symbol: str
    meaning: str
    value: float
    kind: str = ""  # such as length, area, stress or force; empty for a ratio
    clause: str = ""
    formula: tuple[str | Figure, ...] = ()  # text, and a figure for each symbol in it
    uses: tuple[Figure, ...] = ()  # that bear on it without standing in the formula
    keys: tuple[str, ...] = ()

    @property
    def inputs(self) -> list[Figure]:
        return [part for part in (*self.formula, *self.uses) if isinstance(part, Figure)]


@dataclass(frozen=True)
class Formula:
    """The words for one step. Without a `text` it is a given value.

    A name in `text` is a keyword of the call, or else the `key` of an earlier step, which is by
    default its symbol. A keyword that is a string fills the braces of its name in any field.
    """

    symbol: str
    meaning: str
    text: str = ""
    kind: str = ""
    clause: str = ""
    key: str = ""
    uses: tuple[str, ...] = ()

    def __call__(self, value: Value, /, **inputs: Any) -> Value:
        if trace := _ACTIVE.get():
            trace.record(self, value, inputs)
        return value


@dataclass(eq=False)
class _Record:
    blank: Figure
    values: Any
    parts: list[str | _Node]
    uses: list[_Node]


@dataclass(eq=False)
class _Choice:
    index: Any
    options: list[_Node | None]


_Node = _Record | _Choice


@dataclass
class Trace:
    """The steps of one call of a rule set, for all of its members at once."""

    symbols: Mapping[str, str]  # where a standard spells one in its own way
    _by_key: dict[str, _Node] = field(default_factory=dict)
    _by_array: dict[int, tuple[Any, _Node]] = field(default_factory=dict)

    def record(self, formula: Formula, value: Any, inputs: Mapping[str, Any]) -> None:
        words = {name: word for name, word in inputs.items() if isinstance(word, str)}
        symbol = formula.symbol.format_map(words)
        key, text = formula.key or symbol, formula.text.format_map(words)
        parts: list[str | _Node] = []
        for place, piece in enumerate(NAME.split(text)):
            part = self._input(piece, inputs) if place % 2 and piece not in FUNCTIONS else piece
            if parts and parts[-1] == "1" and piece.startswith("·"):  # a factor of 1 is left out
                parts[-1] = piece[1:]
            elif part:
                parts.append(part)
        meaning, symbol = formula.meaning.format_map(words), self.symbols.get(symbol, symbol)
        blank = Figure(symbol, meaning, 0.0, formula.kind, formula.clause, keys=(key,))
        uses = [self._by_key[name] for name in formula.uses]
        self.bind(value, _Record(blank, value, [part for part in parts if part], uses), key)

    def bind(self, value: Any, node: _Node, *keys: str) -> None:
        if isinstance(value, np.ndarray | np.generic):
            self._by_array[id(value)] = value, node  # kept, so that no other array takes its id
        self._by_key.update(dict.fromkeys(keys, node))

    def node_of(self, value: Any) -> _Node | None:
        return self._by_array.get(id(value), (None, None))[1]

    def figure(self, values: Any, member: int, instead: Mapping[str, Figure]) -> Figure | None:
        """The step that gave `values`, for one member. `instead` replaces given values by key."""
        known: dict[_Node, Figure] = {}

        def of(node: _Node | None) -> Figure:
            assert node
            if isinstance(node, _Choice):
                return of(node.options[int(_entry(node.index, member))])
            if node not in known:
                known[node] = instead.get(node.blank.keys[0]) or filled(node)
            return known[node]

        def filled(node: _Record) -> Figure:
            parts = tuple(part if isinstance(part, str) else of(part) for part in node.parts)
            if len(parts) == 1 and isinstance(same := parts[0], Figure):
                return same._replace(keys=same.keys + node.blank.keys)
            value, uses = _entry(node.values, member), tuple(map(of, node.uses))
            return node.blank._replace(value=value, formula=parts, uses=uses)

        return of(node) if (node := self.node_of(values)) else None

    def _input(self, name: str, inputs: Mapping[str, Any]) -> str | _Node:
        if name not in inputs:
            return self._by_key[name]
        return self.node_of(inputs[name]) or f"{float(inputs[name]):.5g}"


_ACTIVE: ContextVar[Trace | None] = ContextVar("trace", default=None)


@contextmanager
def tracing(symbols: Mapping[str, str]) -> Iterator[Trace]:
    token = _ACTIVE.set(trace := Trace(symbols))
    try:
        yield trace
    finally:
        _ACTIVE.reset(token)


def where(condition: Any, then: Any, otherwise: Any, key: str = "") -> Floats:
    """As `np.where`. Each member's steps are those of the branch that it takes."""
    return _chosen(np.where(condition, then, otherwise), condition, (otherwise, then), key)


def choose(index: Any, options: Sequence[Any]) -> Floats:
    """As `np.choose`."""
    return _chosen(np.choose(index, options), index, options, "")


def least(formula: Formula, values: Sequence[Floats]) -> Floats:
    """The least of some recorded values, as a step."""
    lowest = reduce(np.minimum, values)
    if _ACTIVE.get():
        terms = {f"x{number}": value for number, value in enumerate(values)}
        formula(lowest, terms=", ".join(terms), **terms)
    return lowest


def recalled(key: str, value: Value) -> Value:
    """Mark an array as being the earlier step with this key."""
    if trace := _ACTIVE.get():
        trace.bind(value, trace._by_key[key])
    return value


def _chosen(value: Floats, index: Any, options: Sequence[Any], key: str) -> Floats:
    if trace := _ACTIVE.get():
        trace.bind(value, _Choice(index, list(map(trace.node_of, options))), *filter(None, [key]))
    return value


def _entry(values: Any, member: int) -> float:
    if isinstance(values, np.ndarray):
        return float(values.item(member if values.size > 1 else 0))
    return float(values)
