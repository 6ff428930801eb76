"""Every load case of a problem: written, combined, mirrored, and generated from the line."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from towerray.codes.loads.load_case import LoadCase, Wind
from towerray.files.faults import Faults, shown
from towerray.model import AXES
from towerray.problem.loading.combinations import combined, used_cases, whole_ice_weight
from towerray.problem.loading.line import LineLoads
from towerray.problem.loading.uplift import plain_weight_twins, uplift_twins
from towerray.problem.schema import ProblemFile
from towerray.problem.specification import Specification
from towerray.problem.structure.geometry import WrittenStructure

FLIPS = {"x": ("x",), "y": ("y",), "xy": ("x", "y", "xy")}  # the images that each `mirror` makes


def all_load_cases(
    specification: Specification, line: LineLoads, structure: WrittenStructure, faults: Faults
) -> dict[str, LoadCase]:
    """Return the file's load cases, their mirror images, the line's, and the twins for uplift.

    The written ones must be sound. A mirror image has the safety factor of its original.
    """
    file, self_weight = specification.file, specification.self_weight
    factors, own, of_line = file.safety_factors, _written(file, faults), line.cases
    images = _mirrored(own, file.mirror, structure, faults)
    for name in own.keys() & (images | of_line).keys():
        faults.add(("hypotheses", name), "a generated load case has this name; rename yours")

    if file.combinations:
        faults.raise_any()  # a case that could not be made would look like a misspelt part
        sums = combined(file.combinations, own | images | of_line, self_weight, faults)
        used = used_cases(file.combinations)
        _check_used(used - of_line.keys(), factors, faults)
        faults.raise_any()
        own = _without(own, used) | _factored(sums, factors)
        images = _without(_mirrored(own, file.mirror, structure, faults), used)
        # A combination never replaces a case that the line's code asks for.
        of_line = {_free_name(name, sums): case for name, case in of_line.items()}
        for name in own.keys() & images.keys():
            key = "combinations" if name in sums else "hypotheses"
            faults.add((key, name), "a mirror image has this name; rename yours")
    if file.mirror and not own:
        faults.add(("mirror",), "this reflects `hypotheses`, and there are none; remove it")

    cases, twins = own | _factored(images | of_line, factors), {}
    if self_weight and file.foundations and file.foundations.uplift:
        twins = plain_weight_twins(own | _factored(images, factors), factors)
    if line.code:
        weighty = {name: case for name, case in of_line.items() if self_weight or case.ice}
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


def _written(file: ProblemFile, faults: Faults) -> dict[str, LoadCase]:
    """Return the file's own load cases, with their safety factors and their wind on the body."""
    wind = file.body_wind
    written = {name: LoadCase(forces) for name, forces in (file.hypotheses or {}).items()}
    if not (wind and wind.hypotheses):
        return _factored(written, file.safety_factors)
    for name, case in wind.hypotheses.items():
        key = ("body_wind", "hypotheses", name)
        if name in written:
            winds = (Wind(case.speed or wind.speed, case.direction),)
            written[name] = replace(written[name], winds=winds)
        elif name in (file.combinations or ()):
            faults.add(key, "a combination takes the wind of its parts; name one of those here")
        else:
            faults.unknown(key, "load case", name, written)
    return _factored(written, file.safety_factors)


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
    """Return the mirror images that differ from every load case before them."""
    if not axes:
        return {}
    seen, images = {_signature(load_case) for load_case in written.values()}, {}
    loaded = {node for case in written.values() for node in case.forces}
    for flipped in FLIPS[axes]:
        opposite = _opposite_nodes(loaded, _signs(flipped), structure)
        lonely = sorted(node for node, image in opposite.items() if image is None)
        if lonely:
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
    return np.where([axis in flipped for axis in AXES], -1.0, 1.0)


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
    direction = wind.direction
    if "x" in flipped:
        direction = 180 - direction
    if "y" in flipped:
        direction = -direction
    return wind._replace(direction=direction % 360)


def _signature(load_case: LoadCase) -> tuple[object, ...]:
    forces = frozenset((node, *force) for node, force in load_case.forces.items() if any(force))
    winds = sorted(wind._replace(direction=wind.direction % 360) for wind in load_case.winds)
    ice = load_case.ice, whole_ice_weight(load_case)
    return forces, load_case.factor, load_case.self_weight, tuple(winds), ice


def _opposite_nodes(
    nodes: set[str], signs: np.ndarray, structure: WrittenStructure
) -> dict[str, str | None]:
    """Return each node's image in the start design. One on the mirror's plane is its own."""
    points, names = structure.start_points(), list(structure.rows)
    opposite = {}
    for node in nodes:
        misses = abs(points - signs * points[structure.rows[node]]).max(axis=1)
        hits = [names[row] for row in np.flatnonzero(misses <= 1e-6 * np.ptp(points, axis=0).max())]
        opposite[node] = next(iter(hits), None)
        if node in hits:
            opposite[node] = node
    return opposite
