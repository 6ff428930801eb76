"""Linear expressions of the geometry variables. They are parsed, never evaluated as code."""

import math
import re
from functools import lru_cache

from towerray.model.quantities import with_plain_minus

CONSTANT = ""
Linear = dict[str, float]  # variable, or CONSTANT -> coefficient

VARIABLE_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{VARIABLE_NAME.pattern}|\S")
_MOST_BRACKETS = 50
_MOST_CHARACTERS = 10_000
_REMEDY = "write a number, or a sum such as 0.5*w + 2"


def parse_linear(text: str) -> Linear:
    """Parse numbers and names joined by + - * / and brackets. Raises ValueError with a remedy."""
    return dict(_parsed(text))


@lru_cache(maxsize=8192)  # a tower repeats each coordinate many times
def _parsed(text: str) -> Linear:
    if len(text) > _MOST_CHARACTERS:
        raise ValueError(f"is longer than {_MOST_CHARACTERS:,} characters; shorten it")
    if text.count("(") > _MOST_BRACKETS:
        raise ValueError(f"has more than {_MOST_BRACKETS} brackets; multiply them out")
    tokens = _TOKEN.findall(with_plain_minus(text))[::-1]
    if "," in tokens:
        raise ValueError("has a comma; write decimals with a point")
    terms = _sum(tokens)
    if tokens:
        raise ValueError(f"has an unexpected {tokens[-1]!r}; {_REMEDY}")
    if not all(map(math.isfinite, terms.values())):
        raise ValueError("is not finite; use ordinary numbers")
    return {name: factor for name, factor in terms.items() if factor}


def linear_text(terms: Linear) -> str | float:
    """Return the plainest form that parses back to exactly these terms."""
    if not terms.keys() - {CONSTANT}:
        return terms.get(CONSTANT, 0.0)
    text = ""
    for name, factor in sorted(terms.items(), key=lambda term: (term[0] == CONSTANT, term[0])):
        term = repr(abs(factor)).removesuffix(".0")
        if name:
            term = f"{term}*{name}".removeprefix("1*")
        sign = "-" if factor < 0 else "+"
        text += f" {sign} {term}"
    if text.startswith(" - "):
        return "-" + text.removeprefix(" - ")
    return text.removeprefix(" + ")


def _sum(tokens: list[str]) -> Linear:
    total = _product(tokens)
    while tokens and tokens[-1] in "+-":
        for name, factor in _product(tokens).items():
            total[name] = total.get(name, 0.0) + factor
    return total


def _product(tokens: list[str]) -> Linear:
    terms = _factor(tokens)
    while tokens and tokens[-1] in "*/":
        divides = tokens.pop() == "/"
        other = _factor(tokens)
        if not divides and terms.keys() == {CONSTANT}:
            terms, other = other, terms
        if other.keys() != {CONSTANT}:
            raise ValueError("is not linear; multiply and divide by numbers only")
        number = other[CONSTANT]
        if not math.isfinite(number):
            raise ValueError("is not finite; use ordinary numbers")
        if divides and not number:
            raise ValueError("divides by zero; correct the divisor")
        if divides:
            terms = {name: factor / number for name, factor in terms.items()}
        else:
            terms = {name: factor * number for name, factor in terms.items()}
    return terms


def _factor(tokens: list[str]) -> Linear:
    sign = 1.0
    while tokens and tokens[-1] in "+-":
        if tokens.pop() == "-":
            sign = -sign
    if not tokens:
        raise ValueError(f"is incomplete; {_REMEDY}")
    token = tokens.pop()
    if _NUMBER.fullmatch(token):
        return {CONSTANT: sign * float(token)}
    if VARIABLE_NAME.fullmatch(token):
        return {token: sign}
    if token != "(":
        raise ValueError(f"has an unexpected {token!r}; {_REMEDY}")
    terms = _sum(tokens)
    if not tokens or tokens.pop() != ")":
        raise ValueError("has a bracket that is not closed; add the )")
    return {name: sign * factor for name, factor in terms.items()}
