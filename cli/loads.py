"""What `check` prints about generated loads and about limits that belong to no member."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rich.console import Console

from .terminal import say, table

if TYPE_CHECKING:
    from towerray.model import Problem
    from towerray.verdict.check import Check
    from towerray.verdict.governing import GoverningCheck


def print_generated_loads(console: Console, check: Check) -> None:
    """Nothing, if every load is written in the file."""
    rows = [
        row
        for name, case in check.loads.items()
        if case["generated"] or case["body_wind"] or case["combination"]
        for row in _rows(name, case, check.problem)
    ]
    if rows:
        say(console)
        say(
            console,
            f"Generated loads in {check.problem.units.force}, before the factor beside them",
            "bold",
        )
        if check.problem.loading.combinations:
            say(console, "Those of a combination already hold the factors of its parts.")
        if check.problem.loading.unfactored and "line" in check.problem.document:
            say(console, "Those of the line hold its code's load factors; --json has them without.")
        axes = (">x", ">y", ">z")[: check.problem.structure.dimensions]
        console.print(table(("Load case", "From", ">Factor", "On", *axes), rows))


def print_line(console: Console, check: Check) -> None:
    """Each cable's tension and sag in every state, and each value that was assumed."""
    from towerray.outputs.tables.cable_states import cable_states

    units = check.problem.units
    rows = [
        (None if i else label, state["name"], state["source"])
        + tuple(_figure(state[name]) for name in ("temperature", "load", "tension", "sag"))
        for label, _, states in cable_states(check)
        for i, state in enumerate(states)
    ]
    if rows:
        figures = (
            f"Load, {units.force}/{units.length}",
            f"Tension, {units.force}",
            f"Sag, {units.length}",
        )
        say(console)
        console.print(table(("Cable", "State", "From", ">°C", *(f">{f}" for f in figures)), rows))
    print_assumptions(console, check)


def print_assumptions(console: Console, check: Check) -> None:
    from towerray.verdict.loads import assumed_text

    if rows := [(item["key"], assumed_text(item), item["reason"]) for item in check.assumptions]:
        say(console)
        console.print(table(("Assumed", "Value", "Reason"), rows))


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


def _rows(name: str, case: dict[str, Any], problem: Problem) -> list[tuple[object, ...]]:
    """One for the nodes that share a force, and one each for the wind, ice and self weight."""
    from towerray.verdict.loads import origin_text

    nodes_by_force: dict[tuple[float, ...], list[str]] = {}
    for node, force in case["forces"].items() if case["generated"] or case["combination"] else ():
        nodes_by_force.setdefault(tuple(force), []).append(node)
    places = [(", ".join(nodes), force) for force, nodes in nodes_by_force.items()]
    if wind := case["body_wind"]:
        places.append((f"body, wind at {wind['direction']:g}°", wind["total"]))
    if ice := case["ice"]:
        thickness = f"{ice['thickness']:.3g} {problem.units.length}"
        places.append((f"steel, {thickness} of ice", (0, 0, -ice["weight"])))
    if problem.loading.self_weight:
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
