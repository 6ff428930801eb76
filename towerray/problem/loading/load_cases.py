"""Every load case of a problem: written, combined, mirrored, and generated from the line."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from towerray.codes.loads.line_schema import CABLES, LineEntry
from towerray.codes.loads.load_case import LoadCase, Wind
from towerray.files.faults import Faults, shown
from towerray.model import AXES
from towerray.problem.loading.combinations import combined, used_cases, whole_ice_weight
from towerray.problem.loading.line import CompiledLine
from towerray.problem.loading.uplift import uplift_twins
from towerray.problem.structure.geometry import WrittenStructure
from towerray.towers import Lattice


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
    parts: Mapping[str, Any], line: CompiledLine, structure: WrittenStructure, faults: Faults
) -> dict[str, LoadCase]:
    """The written ones must be sound. A mirror image has the safety factor of its original."""
    factors, own, of_line = parts["safety_factors"], _written(parts, faults), line.cases
    images = _mirrored(own, parts["mirror"], structure, faults)
    for name in own.keys() & (images | of_line).keys():
        faults.add(("hypotheses", name), "a generated load case has this name; rename yours")

    if combinations := parts["combinations"]:
        faults.raise_any()  # a case that could not be made would look like a misspelt part
        sums = combined(combinations, own | images | of_line, parts["self_weight"], faults)
        used = used_cases(combinations)
        _check_used(used - of_line.keys(), factors, faults)
        faults.raise_any()
        own = _without(own, used) | _factored(sums, factors)
        images = _without(_mirrored(own, parts["mirror"], structure, faults), used)
        # A combination never replaces a case that the line's code asks for.
        of_line = {_free_name(name, sums): case for name, case in of_line.items()}
        for name in own.keys() & images.keys():
            key = "combinations" if name in sums else "hypotheses"
            faults.add((key, name), "a mirror image has this name; rename yours")
    if parts["mirror"] and not own:
        faults.add(("mirror",), "this reflects `hypotheses`, and there are none; remove it")

    cases = own | _factored(images | of_line, factors)
    twins = _with_plain_weight(own | _factored(images, factors), parts)
    if line.code:
        weighty = {n: case for n, case in of_line.items() if parts["self_weight"] or case.ice}
        twins |= uplift_twins(_factored(weighty, factors), line.code, factors, structure)
    for name, twin in twins.items():
        cases[_free_name(name, cases)] = twin
    for name in factors:
        if name not in cases and not faults.found:
            faults.unknown(("safety_factors", name), "load case", name, cases)
    return cases


def _free_name(name: str, taken: Mapping[str, LoadCase]) -> str:
    """A generated case's name, with primes added if one of the file's own has it."""
    while name in taken:
        name += "'"
    return name


def _with_plain_weight(cases: dict[str, LoadCase], parts: Mapping[str, Any]) -> dict[str, LoadCase]:
    """`NAME.uplift` for each of the file's cases whose factored self weight holds the feet down.

    It has factor·loads + 1·self weight, and is made only where the uplift is limited.
    """
    if not (parts["self_weight"] and parts["foundations"] and parts["foundations"].uplift):
        return {}
    heavy = {name: case for name, case in cases.items() if case.factor * case.self_weight > 1}
    twins = {}
    for name, case in heavy.items():
        factor = parts["safety_factors"].get(f"{name}.uplift", case.factor)
        origin = f"{name}; 1·self weight"
        twins[f"{name}.uplift"] = replace(
            case,
            factor=factor,
            origin=origin,
            self_weight=1 / factor,
            unfactored=case.unfactored or case,
        )
    return twins


def _written(parts: Mapping[str, Any], faults: Faults) -> dict[str, LoadCase]:
    wind = parts["body_wind"]
    written = {name: LoadCase(forces) for name, forces in (parts["hypotheses"] or {}).items()}
    for name, case in (wind and wind.hypotheses or {}).items():
        key = ("body_wind", "hypotheses", name)
        if name in written:
            winds = (Wind(case.speed or wind.speed, case.direction),)
            written[name] = replace(written[name], winds=winds)
        elif name in (parts["combinations"] or ()):
            faults.add(key, "a combination takes the wind of its parts; name one of those here")
        else:
            faults.unknown(key, "load case", name, written)
    return _factored(written, parts["safety_factors"])


def _factored(cases: dict[str, LoadCase], factors: Mapping[str, float]) -> dict[str, LoadCase]:
    return {
        name: replace(case, factor=factors.get(name, case.factor)) for name, case in cases.items()
    }


def _without(cases: dict[str, LoadCase], names: set[str]) -> dict[str, LoadCase]:
    return {name: case for name, case in cases.items() if name not in names}


def _check_used(used: set[str], factors: Mapping[str, float], faults: Faults) -> None:
    """A written case that a combination uses is not checked by itself, so its factor is lost."""
    for name in sorted(used & factors.keys()):
        cause = "this load case is checked only within `combinations`, with the factors there"
        faults.add(("safety_factors", name), f"{cause}; remove this one")


def _mirrored(
    written: dict[str, LoadCase], axes: str | None, structure: WrittenStructure, faults: Faults
) -> dict[str, LoadCase]:
    """The images that differ from every hypothesis before them."""
    if not axes:
        return {}
    seen, images = {_signature(load_case) for load_case in written.values()}, {}
    for flipped in ("x", "y", "xy") if axes == "xy" else (axes,):
        loaded = {node for case in written.values() for node in case.forces}
        opposite = _opposite_nodes(loaded, _signs(flipped), structure)
        if lonely := sorted(node for node, image in opposite.items() if image is None):
            cause = f"no node lies opposite the loaded {shown(lonely)} in {flipped}"
            faults.add(("mirror",), f"{cause}; write those load cases out, or mirror another axis")
            return {}
        for name, original in written.items():
            image = _image(original, opposite, flipped)
            image = replace(image, origin=f"{name}, mirrored in {flipped}")
            if _signature(image) not in seen:
                seen.add(_signature(image))
                images[f"{name}.mirror-{flipped}"] = image
    return images


def _signs(flipped: str) -> np.ndarray:
    return np.array([-1.0 if axis in flipped else 1.0 for axis in AXES])


def _image(case: LoadCase, opposite: Mapping[str, str | None], flipped: str) -> LoadCase:
    signs = _signs(flipped)
    return replace(
        case,
        forces={
            str(opposite[node]): (signs[: len(force)] * force + 0.0).tolist()
            for node, force in case.forces.items()
        },
        winds=tuple(_reflected(wind, flipped) for wind in case.winds),
        unfactored=case.unfactored and _image(case.unfactored, opposite, flipped),
    )


def _reflected(wind: Wind, flipped: str) -> Wind:
    direction = 180 - wind.direction if "x" in flipped else wind.direction
    return wind._replace(direction=(-direction if "y" in flipped else direction) % 360)


def _signature(load_case: LoadCase) -> tuple[object, ...]:
    forces = frozenset((node, *force) for node, force in load_case.forces.items() if any(force))
    winds = sorted(wind._replace(direction=wind.direction % 360) for wind in load_case.winds)
    ice = load_case.ice, whole_ice_weight(load_case)
    return forces, load_case.factor, load_case.self_weight, tuple(winds), ice


def _opposite_nodes(
    nodes: set[str], signs: np.ndarray, structure: WrittenStructure
) -> dict[str, str | None]:
    """At the start. A node on the mirror's plane is its own image."""
    points, names = structure.start_points(), list(structure.rows)
    opposite = {}
    for node in nodes:
        misses = abs(points - signs * points[structure.rows[node]]).max(axis=1)
        hits = [names[row] for row in np.flatnonzero(misses <= 1e-6 * np.ptp(points, axis=0).max())]
        opposite[node] = node if node in hits else next(iter(hits), None)
    return opposite
