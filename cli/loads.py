"""What `check` prints about generated loads and about limits that belong to no member."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rich.console import Console

from .terminal import say, table

if TYPE_CHECKING:
    from towerray.results.check import Check
    from towerray.results.governing import GoverningCheck


def print_generated_loads(console: Console, check: Check) -> None:
    """Nothing, if every load is written in the file."""
    rows = [
        row
        for name, case in check.loads.items()
        if case["generated"] or case["body_wind"] or case["combination"]
        for row in _rows(name, case, check.problem.self_weight)
    ]
    if rows:
        say(console)
        say(
            console,
            f"Generated loads in {check.problem.units.force}, before the factor beside them",
            "bold",
        )
        if check.problem.combinations:
            say(console, "Those of a combination already hold the factors of its parts.")
        axes = (">x", ">y", ">z")[: check.problem.dimensions]
        console.print(table(("Hypothesis", "From", ">Factor", "On", *axes), rows))


def is_a_limit(item: GoverningCheck) -> bool:
    return item.group is None and item.check != "displacement"


def print_limits(console: Console, check: Check) -> None:
    """Each limit on stability, shape, fabrication or feet, however little it is used."""
    rows = [
        (item.check, _where(item), _figure(item.demand), _figure(item.capacity), item.unit)
        + (f"{item.utilisation:.4f}",)
        for item in check.governing
        if is_a_limit(item)
    ]
    if rows:
        say(console)
        headers = ("Limit", "Worst at", ">Needed", ">Available", "Unit", ">Utilisation")
        console.print(table(headers, rows))


def _where(item: GoverningCheck) -> str:
    return f"{item.place} ({item.analysis})" if item.analysis else item.place


def _rows(name: str, case: dict[str, Any], self_weight: bool) -> list[tuple[object, ...]]:
    """One for the nodes that share a force, one for the body, and one for the self weight."""
    from towerray.results.loads import origin_text

    nodes_by_force: dict[tuple[float, ...], list[str]] = {}
    for node, force in case["forces"].items() if case["generated"] or case["combination"] else ():
        nodes_by_force.setdefault(tuple(force), []).append(node)
    places = [(", ".join(nodes), force) for force, nodes in nodes_by_force.items()]
    if wind := case["body_wind"]:
        places.append((f"body, wind at {wind['direction']:g}°", wind["total"]))
    if self_weight:
        places.append((f"self weight × {case['self_weight_factor']:g} in all", ()))
    heading = (name, origin_text(case), f"{case['safety_factor']:g}")
    return [
        (*(heading if i == 0 else (None,) * 3), place, *map(_figure, force))
        for i, (place, force) in enumerate(places)
    ]


def _figure(number: float | None) -> str | None:
    if number is None:
        return None
    return f"{number:,.0f}" if abs(number) >= 1e4 else f"{round(number, 9) + 0.0:.4g}"
