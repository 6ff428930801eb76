"""What `check` prints about generated loads and about limits that belong to no member."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rich.console import Console

from .terminal import say, table

if TYPE_CHECKING:
    from towerray.results.check import Check, GoverningCheck


def print_generated_loads(console: Console, check: Check) -> None:
    """Nothing, if every load is written in the file."""
    rows = [
        row
        for name, case in check.loads.items()
        if case["generated"] or case["body_wind"]
        for row in _rows(name, case)
    ]
    if rows:
        say(console)
        say(console, f"Generated loads, unfactored, in {check.problem.units.force}", "bold")
        console.print(table(("Hypothesis", "From", ">Factor", "On", ">x", ">y", ">z"), rows))


def is_a_limit(item: GoverningCheck) -> bool:
    return item.group is None and item.check != "displacement"


def print_limits(console: Console, check: Check) -> None:
    """Each limit on the shape, the fabrication or the feet, however little it is used."""
    rows = [
        (item.check, item.place, _figure(item.demand), _figure(item.capacity), item.unit)
        + (f"{item.utilisation:.4f}",)
        for item in check.governing
        if is_a_limit(item)
    ]
    if rows:
        say(console)
        headers = ("Limit", "Worst at", ">Needed", ">Available", "Unit", ">Utilisation")
        console.print(table(headers, rows))


def _rows(name: str, case: dict[str, Any]) -> list[tuple[object, ...]]:
    """One for the nodes that share a force, and one for the body."""
    nodes_by_force: dict[tuple[float, ...], list[str]] = {}
    for node, force in case["forces"].items() if case["generated"] else ():
        nodes_by_force.setdefault(tuple(force), []).append(node)
    places = [(", ".join(nodes), force) for force, nodes in nodes_by_force.items()]
    if wind := case["body_wind"]:
        places.append((f"body, wind at {wind['direction']:g}°", wind["total"]))
    heading = (name, case["generated"] or "the file", f"{case['safety_factor']:g}")
    return [
        (*(heading if i == 0 else (None,) * 3), place, *map(_figure, force))
        for i, (place, force) in enumerate(places)
    ]


def _figure(number: float | None) -> str | None:
    if number is None:
        return None
    return f"{number:,.0f}" if abs(number) >= 1e4 else f"{round(number, 9) + 0.0:.4g}"
