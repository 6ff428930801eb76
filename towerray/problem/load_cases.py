"""Every hypothesis of a problem: those written in the file, their mirror images, and the line's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from towerray.common.units import Units
from towerray.loads.itc_lat07 import LoadCase, line_load_cases, needed_states
from towerray.loads.schema import LineEntry
from towerray.model import AXES
from towerray.problem.structure import Structure
from towerray.reading.faults import Faults, shown
from towerray.towers import Lattice

CABLES = ("conductor", "earth_wire")


def loaded_nodes(parts: Mapping[str, Any]) -> set[str]:
    nodes = {node for forces in (parts.get("hypotheses") or {}).values() for node in forces}
    cables = [getattr(parts.get("line"), key, None) for key in CABLES]
    return nodes | {node for cable in cables if cable for node in cable.at or ()}


def attached_to(line: LineEntry, lattice: Lattice) -> LineEntry:
    """The line with each cable at the tower's usual nodes, unless it names its own."""
    for key, usual in zip(CABLES, (lattice.arm_tips, lattice.apexes), strict=True):
        if (cable := getattr(line, key)) and not cable.at and usual:
            line = line.model_copy(update={key: cable.model_copy(update={"at": usual})})
    return line


def all_load_cases(
    parts: Mapping[str, Any], structure: Structure, units: Units, faults: Faults
) -> dict[str, LoadCase]:
    """The written ones must be sound. A mirror image has the safety factor of its original."""
    factors, wind, line = parts["safety_factors"], parts["body_wind"], parts["line"]
    written = {
        name: LoadCase(forces, factors.get(name, 1.0))
        for name, forces in (parts["hypotheses"] or {}).items()
    }
    for name, case in (wind and wind.hypotheses or {}).items():
        if name in written:
            speed = case.speed or wind.speed
            written[name] = replace(written[name], wind_speed=speed, wind_direction=case.direction)
        else:
            faults.unknown(("body_wind", "hypotheses", name), "hypothesis", name, written)
    generated = _mirrored(written, parts["mirror"], structure, faults) if parts["mirror"] else {}
    if line and _is_complete(line, structure, faults):
        generated |= line_load_cases(line, units, wind.speed if wind else 0)
    for name in written.keys() & generated.keys():
        faults.add(("hypotheses", name), "a generated hypothesis has this name; rename yours")
    hypotheses = written | generated
    for name, factor in factors.items():
        if name in hypotheses:
            hypotheses[name] = replace(hypotheses[name], factor=factor)
        elif not faults.found:
            faults.unknown(("safety_factors", name), "hypothesis", name, hypotheses)
    return hypotheses


def _is_complete(line: LineEntry, structure: Structure, faults: Faults) -> bool:
    faults_before, taken = len(faults.found), set()
    if structure.dimensions == 2:
        faults.add(("line",), "a line loads a space truss; give each node three coordinates")
    for key in CABLES:
        if not (cable := getattr(line, key)):
            continue
        for state in needed_states(line):
            if getattr(cable.tension, state) is None:
                message = f"zone {line.zone} at {line.voltage_kv:g} kV needs `{state}`; add it"
                faults.add(("line", key, "tension"), message)
        if not cable.at:
            faults.add(("line", key), "`at` is missing; list the nodes that carry this cable")
        for node in cable.at or ():
            structure.row(node, ("line", key, "at"), faults)
            if node in taken:
                faults.add(("line", key, "at"), f"{shown(node)} already has a cable; keep one")
            taken.add(node)
    return len(faults.found) == faults_before


def _mirrored(
    written: dict[str, LoadCase], axes: str, structure: Structure, faults: Faults
) -> dict[str, LoadCase]:
    """The images that differ from every hypothesis before them."""
    if not written:
        faults.add(("mirror",), "this reflects `hypotheses`, and there are none; remove it")
    seen, images = {_signature(load_case) for load_case in written.values()}, {}
    for flipped in ("x", "y", "xy") if axes == "xy" else (axes,):
        signs = np.array([-1.0 if axis in flipped else 1.0 for axis in AXES])
        opposite = _opposite_nodes(
            {n for h in written.values() for n in h.forces}, signs, structure
        )
        if lonely := sorted(node for node, image in opposite.items() if image is None):
            cause = f"no node lies opposite the loaded {shown(lonely)} in {flipped}"
            faults.add(("mirror",), f"{cause}; write those hypotheses out, or mirror another axis")
            return {}
        for name, original in written.items():
            direction = original.wind_direction
            direction = 180 - direction if "x" in flipped else direction
            image = replace(
                original,
                forces={
                    str(opposite[node]): (signs[: len(force)] * force + 0.0).tolist()
                    for node, force in original.forces.items()
                },
                origin=f"{name}, mirrored in {flipped}",
                wind_direction=(-direction if "y" in flipped else direction) % 360,
            )
            if _signature(image) not in seen:
                seen.add(_signature(image))
                images[f"{name}.mirror-{flipped}"] = image
    return images


def _signature(load_case: LoadCase) -> tuple[object, ...]:
    forces = frozenset((node, *force) for node, force in load_case.forces.items() if any(force))
    wind = load_case.wind_speed and (load_case.wind_speed, load_case.wind_direction % 360)
    return forces, load_case.factor, wind


def _opposite_nodes(
    nodes: set[str], signs: np.ndarray, structure: Structure
) -> dict[str, str | None]:
    """At the start. A node on the mirror's plane is its own image."""
    points, names = structure.start_points(), list(structure.rows)
    opposite = {}
    for node in nodes:
        misses = abs(points - signs * points[structure.rows[node]]).max(axis=1)
        hits = [names[row] for row in np.flatnonzero(misses <= 1e-6 * np.ptp(points, axis=0).max())]
        opposite[node] = node if node in hits else next(iter(hits), None)
    return opposite
