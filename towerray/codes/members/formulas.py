"""Lets a rule set say how it reaches each value, while it works the value out.

`@formula` puts the printed form of a step on the function that computes it, and `given` names a
value that no formula gives. Outside `tracing` both hand the value back untouched. Inside, they
record it too, so a printed step is the value that was computed, and is never computed again.

A recorded value is known by its identity. So the steps are linked as the code links them: by the
arguments that each function gets. Choose between recorded values with `where` and `choose`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import wraps
from inspect import signature
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar

import numpy as np

from towerray.model import Floats
from towerray.model.rule_set import Members
from towerray.model.units import INCH, KSI

Value = TypeVar("Value")
Arguments = ParamSpec("Arguments")
# What a value measures, which decides its printed unit. A ratio has none.
Dimension = Literal[
    "", "length", "area", "length³", "length⁴", "length⁶", "stress", "force", "moment"
]

OURS = "ours"  # in place of a clause
RECALLED = "†"  # after a clause that is from memory
MARKS = (
    f"{RECALLED} marks a clause or a figure that is from memory, and was compared with no text. "
    f"“{OURS}” marks what we derived from mechanics, or chose. The other clauses were read in "
    "guides, worked examples or a transcription, and not in the standard itself."
)

_NAME = re.compile(r"([A-Za-z]\w*(?:\.[A-Za-z]\w*)?)", re.ASCII)
_FUNCTIONS = ("min", "max", "floor")


class Term(NamedTuple):
    """One value of one member's calculation, in SI, with the terms that it comes from."""

    symbol: str
    meaning: str
    value: float
    kind: Dimension = ""
    clause: str = ""
    formula: tuple[str | Term, ...] = ()  # text, and a term for each symbol in it
    uses: tuple[Term, ...] = ()  # that bear on it without standing in the formula
    usual_symbols: tuple[str, ...] = ()  # as `formula` was given them, for each step that it is

    @property
    def inputs(self) -> list[Term]:
        """The terms that come before this one."""
        return [part for part in (*self.formula, *self.uses) if isinstance(part, Term)]


class _Property(NamedTuple):
    """A symbol that any formula may use, and how to read its value from the members."""

    meaning: str
    kind: Dimension
    read: Callable[[Any], Any]


PROPERTIES = {
    "L": _Property("length", "length", lambda m: m.length),
    "E": _Property("modulus of elasticity", "stress", lambda m: m.material.modulus),
    "fy": _Property("yield stress", "stress", lambda m: m.yield_stress),
    "fu": _Property("tensile strength", "stress", lambda m: m.tensile_strength),
    "b": _Property("width of the leg, or of the long one", "length", lambda m: m.width),
    "bs": _Property("width of the other leg", "length", lambda m: m.short_width),
    "t": _Property("thickness", "length", lambda m: m.thickness),
    "r": _Property("root radius; 0 if the catalog has none", "length", lambda m: m.fillet_radius),
    "A": _Property("area", "area", lambda m: m.area),
    "iv": _Property("least radius of gyration", "length", lambda m: m.radius),
    "ksi": _Property("one ksi", "stress", lambda _: KSI),
    "inch": _Property("one inch", "length", lambda _: INCH),
}
PAIR_PROPERTIES = {
    "it": _Property(
        "radius about the axis through both angles", "length", lambda pair: pair.through_radius
    ),
    "ib": _Property(
        "radius about the axis between the angles", "length", lambda pair: pair.between_radius
    ),
    "u0": _Property(
        "from the centroid to the shear centre", "length", lambda pair: pair.shear_offset
    ),
}
OF_ONE_ANGLE = {"A1": "A", "iv1": "iv"}  # a single angle prints these as the whole member's


def formula(
    symbol: str,
    meaning: str,
    text: str = "",
    kind: Dimension = "",
    clause: str = "",
    **constants: float | Term,
) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value]]:
    """Return a decorator that gives a function its printed form: `symbol` = `text`.

    A name in `text` is a parameter of the function or an attribute of one, one of the `constants`,
    or a property of the members such as `fy`. An argument prints as the step that gave it, or else
    as a bare number, which suits only a ratio. A list prints as its items. Braces in `symbol` and
    `meaning` are filled from the arguments. A `text` of one name is no step of its own.
    """

    def decorate(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
        parameters, pieces = signature(function), _NAME.split(text)
        _check_names(function, pieces[1::2], {*parameters.parameters, *constants})
        blank = Term(symbol, meaning, 0.0, kind, clause)

        @wraps(function)
        def recording(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
            value = function(*args, **kwargs)
            trace = _ACTIVE.get()
            if trace is None:
                return value
            inputs = constants | parameters.bind(*args, **kwargs).arguments
            return trace.record_formula(value, blank, pieces, inputs)

        return recording

    return decorate


def _check_names(function: Callable[..., Any], names: list[str], own: set[str]) -> None:
    known = {*own, *_FUNCTIONS, *PROPERTIES, *PAIR_PROPERTIES, *OF_ONE_ANGLE}
    for name in names:
        if name.partition(".")[0] not in known:
            raise ValueError(
                f"the formula of {function.__qualname__} has {name!r}, which is neither a "
                "parameter, a constant nor a property of the members"
            )


def given(value: Value, symbol: str, meaning: str, kind: Dimension = "", clause: str = "") -> Value:
    """Return `value`, named as a step that has no formula."""
    trace = _ACTIVE.get()
    if trace is None:
        return value
    return trace.record(value, trace.step(Term(symbol, meaning, 0.0, kind, clause), value))


def depending_on(value: Value, *others: Any) -> Value:
    """Return a formula's `value`, printed after `others`, which its text does not name."""
    trace = _ACTIVE.get()
    if trace is None:
        return value
    step = trace.node_of(value)
    assert isinstance(step, _RecordedStep)
    return trace.record(value, replace(step, uses=tuple(map(trace.node_of, others))))


def where(condition: Any, then: Any, otherwise: Any) -> Floats:
    """Do as `np.where`. Each member's steps are those of the branch that it takes."""
    return _chosen(np.where(condition, then, otherwise), condition, (otherwise, then))


def choose(index: Any, options: Sequence[Any]) -> Floats:
    """Do as `np.choose`. Each member's steps are those of the option that it takes."""
    return _chosen(np.choose(index, options), index, options)


def _chosen(value: Floats, index: Any, options: Sequence[Any]) -> Floats:
    trace = _ACTIVE.get()
    if trace is None:
        return value
    return trace.record(value, _Choice(index, tuple(map(trace.node_of, options))))


@dataclass(eq=False)
class _RecordedStep:
    """A recorded step, with a value for each member."""

    blank: Term
    values: Any
    parts: tuple[str | _Node, ...] = ()
    uses: tuple[_Node, ...] = ()


@dataclass(eq=False)
class _Choice:
    """A value that each member takes from one of several."""

    index: Any
    options: tuple[_Node, ...]


@dataclass(eq=False)
class _Unrecorded:
    """A value that no step gave. It prints as a number."""

    values: Any


_Node = _RecordedStep | _Choice | _Unrecorded


class Trace:
    """The steps of one call of a rule set, for all of its members at once."""

    def __init__(self, members: Members, symbols: Mapping[str, str]) -> None:
        self._symbols = symbols
        self._recorded: dict[int, tuple[Any, _Node]] = {}
        self._properties: dict[str, _Node] = {}
        for symbol, (meaning, kind, read) in PROPERTIES.items():
            self._properties[symbol] = self.step(Term(symbol, meaning, 0.0, kind), read(members))
        for symbol, of_whole in OF_ONE_ANGLE.items():
            meaning, kind, read = PROPERTIES[of_whole]
            blank = Term(symbol, f"{meaning} of one angle", 0.0, kind)
            options = self._properties[of_whole], self.step(blank, read(members.one_angle))
            self._properties[symbol] = _Choice(members.is_double, options)
        if members.pairs:
            for symbol, (meaning, kind, read) in PAIR_PROPERTIES.items():
                blank = Term(symbol, meaning, 0.0, kind)
                self._properties[symbol] = self.step(blank, read(members.pairs))

    def step(self, blank: Term, values: Any, parts: Sequence[str | _Node] = ()) -> _RecordedStep:
        """Return a step under the symbol that the rule set's standard has for it."""
        usual = blank.symbol
        named = blank._replace(symbol=self._symbols.get(usual, usual), usual_symbols=(usual,))
        return _RecordedStep(named, values, tuple(parts))

    def record(self, value: Value, node: _Node) -> Value:
        """Return `value` as a new object, by whose identity its `node` is found again."""
        own: Any = np.asarray(value)[()]
        self._recorded[id(own)] = own, node  # kept, so that no other object takes its id
        return own

    def record_formula(
        self, value: Value, blank: Term, pieces: list[str], inputs: Mapping[str, Any]
    ) -> Value:
        """Record a step whose formula has text and names by turns, in `pieces`."""
        parts: list[str | _Node] = []
        for place, piece in enumerate(pieces):
            if place % 2 == 0 or piece in _FUNCTIONS:
                parts.append(piece)
            else:
                parts += self._named(piece, inputs)
        symbol, meaning = blank.symbol.format_map(inputs), blank.meaning.format_map(inputs)
        worded = blank._replace(symbol=symbol, meaning=meaning)
        return self.record(value, self.step(worded, value, parts))

    def node_of(self, value: Any) -> _Node:
        """Return what gave a value."""
        if isinstance(value, Term):
            return self.step(value, value.value)
        if id(value) in self._recorded:
            return self._recorded[id(value)][1]
        return _Unrecorded(value)

    def term(self, values: Any, member: int, length: Term) -> Term | None:
        """Return one member's step to `values`, if any gave them. Its `L` is `length`."""
        known: dict[_Node, Term | str] = {self._properties["L"]: length}
        found = _resolved(self.node_of(values), member, known)
        return found if isinstance(found, Term) else None

    def _named(self, name: str, inputs: Mapping[str, Any]) -> list[str | _Node]:
        """Return what a name in a formula stands for."""
        if name in self._properties and id(inputs.get(name)) not in self._recorded:
            return [self._properties[name]]
        owner, _, attribute = name.partition(".")
        value = inputs[owner]
        if attribute:
            value = getattr(value, attribute)
        if not isinstance(value, list):
            return [self.node_of(value)]
        listed: list[str | _Node] = []
        for item in value:
            listed += [", ", self.node_of(item)]
        return listed[1:]


def _resolved(node: str | _Node, member: int, known: dict[_Node, Term | str]) -> Term | str:
    """Return a node as one member has it. `known` keeps those that are done."""
    if isinstance(node, str):
        return node
    if isinstance(node, _Unrecorded):
        return f"{_entry(node.values, member):.5g}"
    if isinstance(node, _Choice):
        return _resolved(node.options[int(_entry(node.index, member))], member, known)
    if node not in known:
        known[node] = _filled(node, member, known)
    return known[node]


def _filled(step: _RecordedStep, member: int, known: dict[_Node, Term | str]) -> Term:
    parts = _without_factors_of_one([_resolved(part, member, known) for part in step.parts if part])
    if len(parts) == 1 and isinstance(parts[0], Term):
        return parts[0]._replace(usual_symbols=parts[0].usual_symbols + step.blank.usual_symbols)
    used = [_resolved(node, member, known) for node in step.uses]
    uses = tuple(term for term in used if isinstance(term, Term))
    return step.blank._replace(value=_entry(step.values, member), formula=parts, uses=uses)


def _without_factors_of_one(parts: list[Term | str]) -> tuple[Term | str, ...]:
    kept: list[Term | str] = []
    for part in parts:
        is_divisor = len(kept) > 1 and isinstance(kept[-2], str) and kept[-2].endswith("/")
        if kept[-1:] == ["1"] and not is_divisor and isinstance(part, str) and part[0] == "·":
            kept[-1] = part[1:]
        else:
            kept.append(part)
    return tuple(part for part in kept if part)


def _entry(values: Any, member: int) -> float:
    """Return a member's value, of values that may be one for all."""
    values = np.asarray(values)
    return float(values.item(member if values.size > 1 else 0))


_ACTIVE: ContextVar[Trace | None] = ContextVar("trace", default=None)


@contextmanager
def tracing(members: Members, symbols: Mapping[str, str]) -> Iterator[Trace]:
    """Record the steps that are taken for these members. `symbols` are the rule set's."""
    trace = Trace(members, symbols)
    token = _ACTIVE.set(trace)
    try:
        yield trace
    finally:
        _ACTIVE.reset(token)
