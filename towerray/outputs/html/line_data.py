"""What the page says of the line: its data, what was assumed, and each cable's sag and tension."""

from collections.abc import Iterator, Mapping
from typing import Any

from towerray.outputs.drawing.grid import Cell, Grid, grid, number_cell
from towerray.outputs.tables.cable_states import cable_states
from towerray.verdict.check import Check
from towerray.verdict.loads import assumed_text


def line_tables(check: Check) -> dict[str, Grid | None] | None:
    document = check.whole.problem.document
    if not document.get("line"):
        return None
    given: dict[str, list[str]] = {}
    for key, value in _entries({key: document.get(key) for key in ("line", "body_wind")}):
        part, _, name = key.rpartition(".")
        given.setdefault(part, []).append(f"{name} = {value}")
    return {
        "given": grid(
            {"Part": list(given), "Values": [Cell("; ".join(v), "prose") for v in given.values()]}
        ),
        "assumed": _assumed(check),
        "cables": _cables(check),
        "states": _states(check),
    }


def _entries(mapping: Mapping[str, Any], place: str = "") -> Iterator[tuple[str, str]]:
    for key, value in mapping.items():
        if isinstance(value, Mapping):
            yield from _entries(value, f"{place}{key}.")
        elif value is not None and value != []:
            yield place + key, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _assumed(check: Check) -> Grid | None:
    items = check.assumptions
    columns = {
        "Key": [item["key"] for item in items],
        "Value": [Cell(assumed_text(item), "prose") for item in items],
        "Reason": [Cell(item["reason"].replace("`", ""), "prose") for item in items],
    }
    return grid(columns) if items else None


def _cables(check: Check) -> Grid:
    length, force = check.problem.units.length, check.problem.units.force
    titles = {
        "name": "Name",
        "bundle": "Cables in a bundle",
        "diameter": f"Diameter, {length}",
        "weight": f"Weight, {force}/{length}",
        "area": f"Area, {length}²",
        "E": f"Modulus, {force}/{length}²",
        "expansion": "Expansion, per °C",
        "strength": f"Rated strength, {force}",
        "ruling_span": f"Longest ruling span, {length}",
    }
    cables = check.cables
    keys = [key for key in titles if any(cable[key] for cable in cables.values())]
    columns = {
        _name(name): [cable[key] and _text(cable[key]) for key in keys]
        for name, cable in cables.items()
    }
    return grid({"Property": [titles[key] for key in keys]} | columns)


def _states(check: Check) -> Grid:
    length, force = check.problem.units.length, check.problem.units.force
    rows = [(label, cable, s) for label, cable, states in cable_states(check) for s in states]
    shares = [c["strength"] and 100 * s["tension"] / c["strength"] for _, c, s in rows]
    columns: dict[str, Any] = {
        "Cable": [_name(key) for key, _, _ in rows],
        "State": [state["name"] for *_, state in rows],
        "From": [state["source"] for *_, state in rows],
        "Temperature, °C": [
            number_cell(f"{state['temperature']:.4g}".replace("-", "−")) for *_, state in rows
        ],
        f"Load, {force}/{length}": [state["load"] for *_, state in rows],
        f"Tension, {force}": [state["tension"] for *_, state in rows],
        **({"Of rated strength, %": shares} if any(shares) else {}),
        f"Sag, {length}": [state["sag"] for *_, state in rows],
    }
    return grid(columns)


def _name(key: str) -> str:
    return key.replace("_", " ").capitalize()
