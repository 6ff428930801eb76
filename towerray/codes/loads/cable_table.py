"""The built-in conductors and earth wires, and the designations that name them."""

import csv
import math
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from towerray.files.faults import shown
from towerray.files.suggestions import mistyped
from towerray.files.words import COUNT_WORDS
from towerray.model.units import GRAVITY, with_plain_signs

TABLE = Path(__file__).parent / "tables" / "cables.csv"
KCMIL = 0.506707  # mm²
LONGEST_DESIGNATION = 200
SAME_SIZE = 0.025  # trade sizes are rounded

_COUNT = rf"([1-9]|1[0-2]|{'|'.join(word for word, n in COUNT_WORDS.items() if n != '0')})"
_BUNDLE = re.compile(
    "|".join(
        [
            rf"\bbundle of {_COUNT}\b",
            rf"(?<![\w./]){_COUNT}[ -]*(?:bundled?|per phase)\b",
            rf"^{_COUNT}(?: *[x*]|-(?!al\d|strand|wire))",
            rf"[x*] *{_COUNT}$",
            rf"(?<![\w./]){_COUNT} *x$",
            rf"\b(?=[a-z]){_COUNT}\b",
        ]
    )
)
_MARKS = re.compile(r"a\.?c\.?s\.?r\.?|conductor|\bin(?:ch)?\b|[\"'()_]|,(?!\d)")
_WIRE = r"[/x](?P<{}>\d\.\d+)"  # a diameter in mm
_STRANDING = re.compile(  # 54/7, 54/7/3.18 or 54/3.18+7/3.18
    rf"(?P<outer>\d+)(?:{_WIRE.format('first')})? ?[/+] ?(?P<core>\d+)(?:{_WIRE.format('last')})?"
)
_WIRES = re.compile(r"(\d+)[ -]*(?:strand|wire)s?")
_SIZE = re.compile(r"((?:\d,)?\d+(?:\.\d+)?) *(kcmil|kcm|mcm|mm\^?2|sq\.? ?mm)?")


class ListedCable(NamedTuple):
    """One row of the table, in SI. The fields are named as the keys of a cable."""

    names: tuple[str, ...]
    diameter: float
    weight: float
    area: float
    strength: float
    E: float
    expansion: float
    source: str
    stranding: str  # wires of aluminium/of steel, or all of them
    trade_size: str  # such as 795 kcmil


class Designation(NamedTuple):
    """A built-in cable's name, and the number of sub-conductors if that was stated."""

    name: str
    bundle: int | None


@cache
def listed_cables() -> tuple[ListedCable, ...]:
    """Return every built-in cable, in the table's order."""
    with TABLE.open(encoding="utf-8", newline="") as file:
        return tuple(
            ListedCable(
                tuple(row["names"].split("|")),
                float(row["diameter_mm"]) / 1e3,
                float(row["mass_kg_km"]) * GRAVITY / 1e3,
                float(row["area_mm2"]) / 1e6,
                float(row["strength_kN"]) * 1e3,
                float(row["E_GPa"]) * 1e9,
                float(row["expansion_1e-6"]) / 1e6,
                row["source"],
                row["stranding"],
                row["trade_size"],
            )
            for row in csv.DictReader(file)
        )


@cache
def _by_name() -> dict[str, ListedCable]:
    return {_plain(name): cable for cable in listed_cables() for name in cable.names}


def listed_cable(name: str) -> ListedCable:
    """Find a cable by any of its names. Case, spaces, hyphens and the word ACSR do not count."""
    if _plain(name) not in _by_name():
        raise _not_listed(name)
    return _by_name()[_plain(name)]


def designated(text: str) -> Designation:
    """Read `Twin ACSR "Zebra" 54/7` or `2 x 795 kcmil Drake`. Every part must fit the cable."""
    if _plain(text) in _by_name():
        return Designation(text, None)
    if len(text) > LONGEST_DESIGNATION:
        raise _not_listed(text)
    words = _MARKS.sub(" ", with_plain_signs(text).lower())
    words = " ".join(words.replace("×", "x").replace("#", " no. ").split())
    counts = {match[match.lastindex or 0] for match in _BUNDLE.finditer(words)}
    bundles = {int(COUNT_WORDS.get(count, count)) for count in counts}
    if len(bundles) > 1:
        raise ValueError(f"{shown(text)} states two bundles; keep one")
    words, cables = _BUNDLE.sub(" ", words), set()
    for name in sorted(_by_name(), key=len, reverse=True):
        letters = "[ -]*".join(map(re.escape, name))
        words, count = re.subn(rf"(?<![\w./]){letters}(?![\w./])", " ", words)
        if count:
            cables.add(_by_name()[name])
    if len(cables) != 1:
        raise _not_listed(text)
    cable = cables.pop()
    if not _describes(words, cable):
        figures = [cable.stranding, cable.trade_size, f"{cable.area * 1e6:g} mm2 in all"]
        own = f"the built-in {cable.names[0]} ({', '.join(filter(None, figures))})"
        raise ValueError(f"{shown(text)} is not {own}; give your cable's own figures")
    return Designation(cable.names[0], next(iter(bundles), None))


def _describes(words: str, cable: ListedCable) -> bool:
    """Whether the words beside a cable's name are all its own stranding, size and kind."""
    if not all(_is_its_stranding(match, cable) for match in _STRANDING.finditer(words)):
        return False
    words = _STRANDING.sub(" ", words)
    wires = sum(int(count) for count in cable.stranding.split("/") if count)
    if any(int(count) != wires for count in _WIRES.findall(words)):
        return False
    words = _WIRES.sub(" ", words)
    sizes = _SIZE.findall(words)
    if not all(_is_its_size(float(size.replace(",", "")), unit, cable) for size, unit in sizes):
        return False
    kinds = {"steel", "strand", "mm", "mm2", *" ".join(cable.names).lower().split()}
    return set(_SIZE.sub(" ", words).replace("-", " ").split()) <= kinds


def _is_its_stranding(stated: re.Match[str], cable: ListedCable) -> bool:
    if f"{stated['outer']}/{stated['core']}" != cable.stranding:
        return False
    if not stated["last"]:
        return not stated["first"]
    core, outer = float(stated["last"]), float(stated["first"] or stated["last"])
    area = math.pi / 4 * (int(stated["outer"]) * outer**2 + int(stated["core"]) * core**2)
    return abs(area / (cable.area * 1e6) - 1) <= SAME_SIZE


def _is_its_size(size: float, unit: str, cable: ListedCable) -> bool:
    trade, _, trade_unit = cable.trade_size.partition(" ")
    if trade_unit == "kcmil" and "mm" not in unit:
        return abs(size - float(trade)) < 1
    areas = [cable.area * 1e6]
    areas += [float(name.partition("-")[0]) for name in cable.names if "-AL" in name]
    if trade_unit == "kcmil":
        areas.append(float(trade) * KCMIL)
    elif trade:
        areas.append(float(trade))
    if unit and "mm" not in unit:
        size *= KCMIL
    return any(abs(size / area - 1) <= SAME_SIZE for area in areas)


def _not_listed(text: str) -> ValueError:
    names = {_plain(name): name for cable in listed_cables() for name in cable.names}
    remedy = "give its figures, or a name from docs/cables.md"
    meant = mistyped(_plain(text), names)
    if meant:
        remedy = f"give its figures, or did you mean {names[meant]!r}?"
    return ValueError(f"{shown(text)} is not a built-in cable; {remedy}")


def _plain(name: str) -> str:
    return re.sub(r"acsr|[\s_-]", "", name.lower())
