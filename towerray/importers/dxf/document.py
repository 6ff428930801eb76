"""Turns the lines of a drawing into a problem file, and says what it had to assume."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from towerray.errors import InputError
from towerray.files.decoding import plain
from towerray.files.faults import listed, shown, suggestion
from towerray.files.imported import Imported
from towerray.files.input_limits import MOST_MEMBERS, excess
from towerray.files.words import role_in
from towerray.importers.dxf.drawing import CentreLines, read_drawing
from towerray.importers.dxf.feet import FoundSupports, find_supports
from towerray.importers.dxf.wireframe import Wireframe, join_lines
from towerray.importers.imported import (
    GUESSED_ROLES,
    heading,
    is_metric,
    next_step,
    problem_text,
    with_unresolved,
)
from towerray.model import AXES, Floats, Indices
from towerray.model.quantities import length_in
from towerray.model.units import METRES

NEAR_MISS = 10  # in tolerances
USUAL_METRES = (1, 500)
# Outside these, a header's unit is not believed: the whole structure, and its median line.
CREDIBLE_METRES, CREDIBLE_LINE_METRES = (0.5, 500), (0.1, 40)
LARGEST_COORDINATE = 1e12


def problem_from_drawing(
    source: Path,
    out: Path,
    units: str | None,
    tolerance: str | float,
    layers: Sequence[str],
    up: str,
    supports: str | None,
    encoding: str | None,
) -> tuple[str, Imported]:
    """The text of the problem file, and the account of it."""
    if up not in ("y", "z"):
        raise InputError(f"--up: got {shown(up)}; give y or z")
    supports = supports and plain(supports)
    drawing = read_drawing(source, layers, supports, encoding)
    lines = _checked_lines(drawing, source)
    unit = _unit(units, drawing.unit, lines, source)
    reach = _tolerance(tolerance, unit)
    try:
        frame = join_lines(lines, reach)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if len(frame.ends) > MOST_MEMBERS:
        raise InputError(f"{source}: {excess(len(frame.ends), MOST_MEMBERS, 'members')}; use fewer")
    is_plane = bool(np.ptp(frame.points[:, 2]) <= reach)
    points = _upright(frame.points, is_plane, up)
    marks = {
        layer: _upright(_usable(spots), is_plane, up) for layer, spots in drawing.points.items()
    }
    held = find_supports(points, frame.ends, marks, reach, supports)
    drawing.skipped -= Counter(POINT=held.points_used)
    document = _document(source, unit, points, frame, drawing, held.nodes)
    counts = {
        "lines": len(lines),
        "nodes": len(points),
        "members": len(frame.ends),
        "groups": len(document["truss"]["groups"]),
        "supports": len(held.nodes),
        "merged_ends": frame.merged,
        "repeated_lines": len(frame.repeats),
        "short_lines": frame.too_short,
        "split_lines": frame.split,
        "skipped_entities": drawing.skipped.total(),
    }
    notes = [*_notes(document, points, drawing, held), next_step(out)]
    unresolved = [
        *_stand_ins(document, drawing),
        *held.doubts,
        *_doubts(points, frame, drawing, unit, reach, held.nodes),
    ]
    warnings = list(_about_names(drawing))
    if units is None:
        unresolved.extend(_about_size(points, unit))
    else:  # the user's own unit is no guess
        warnings.extend(_about_size(points, unit))
    imported = Imported(out, counts, notes, [*warnings, *unresolved], unresolved)
    document = with_unresolved(document, unresolved)
    return problem_text(f"Imported from {source.name}.", document, imported), imported


def _checked_lines(drawing: CentreLines, source: Path) -> Floats:
    if not drawing.lines:
        cause = "the model space has no lines"
        if drawing.skipped:
            cause += f", only {_counted(drawing.skipped)}"
        remedy = "draw each member's centre line as a line or a polyline"
        raise InputError(f"{source}: {cause}; {remedy}")
    lines = np.array(drawing.lines, float)
    unusable = np.flatnonzero(~(abs(lines) < LARGEST_COORDINATE).all(axis=(1, 2)))
    if unusable.size:
        line = f"the line {drawing.lines[unusable[0]]} on layer {drawing.layers[unusable[0]]!r}"
        raise InputError(f"{source}: {line} has no usable coordinates; remove it")
    return lines.round(9)  # what turning a block adds is no part of the design


def _usable(spots: list[Any]) -> Floats:
    points = np.array(spots, float)
    return np.asarray(points[(abs(points) < LARGEST_COORDINATE).all(axis=1)])


def _unit(given: str | None, stated: str | None, lines: Floats, source: Path) -> str:
    """The user's unit, or the header's if it fits what is drawn: CAD programs leave a default."""
    if given is not None:
        if given not in METRES:
            raise InputError(f"--units: got {shown(given)}; {suggestion(given, METRES)}")
        return given
    size = np.ptp(lines.reshape(-1, 3), axis=0).max()
    line = np.median(np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1))
    credible = [
        unit
        for unit in ("m", "mm", "ft", "in", "cm")  # the commonest first
        if CREDIBLE_METRES[0] <= size * METRES[unit] <= CREDIBLE_METRES[1]
        and CREDIBLE_LINE_METRES[0] <= line * METRES[unit] <= CREDIBLE_LINE_METRES[1]
    ]
    if stated and (stated in credible or not credible):
        return stated
    choices = ", or ".join(
        f"--units {unit} ({size * METRES[unit]:.4g} m across)" for unit in credible or ["mm"]
    )
    if not stated:
        cause = f"the drawing is {size:g} across, and does not say in which of {', '.join(METRES)}"
        raise InputError(f"{source}: {cause}; state it, as in {choices}")
    raise InputError(
        f"{source}: the header gives the unit as {stated}, which makes the structure "
        f"{size * METRES[stated]:.4g} m across and a typical member {line * METRES[stated]:.3g} m "
        f"long; pass {choices}. If the header is right, pass its unit."
    )


def _tolerance(given: str | float, unit: str) -> float:
    reach = length_in(given, unit)
    if not 0 < reach < np.inf:
        raise InputError(f"--tolerance: got {shown(given)}; give a length above zero, such as 5mm")
    return reach


def _upright(points: Floats, is_plane: bool, up: str) -> Floats:
    """The points with their last axis up. A drawing on the sheet's own plane is a plane truss."""
    if is_plane:
        return points[:, :2]
    if up == "z":
        return points
    return points[:, [0, 2, 1]] * [1, -1, 1] + 0.0


def _document(
    source: Path, unit: str, points: Floats, frame: Wireframe, drawing: CentreLines, feet: Indices
) -> dict[str, Any]:
    groups: dict[str, dict[str, Any]] = {}
    for line, ends in zip(frame.line, (frame.ends + 1).tolist(), strict=True):
        layer = drawing.layers[line]
        group = groups.setdefault(layer, {"role": role_in(layer) or "bracing", "members": []})
        group["members"].append(ends)
    if is_metric(unit):
        force, grade, rules, catalog = "kN", "S275", "en1993", "angles-european"
    else:
        force, grade, rules, catalog = "kip", "A36", "asce10", "angles-aisc"
    return {
        **heading(source, unit, force),
        "material": {"grade": grade},
        "self_weight": True,
        "rules": rules,
        "catalog": catalog,
        "hypotheses": {"self-weight": {}},
        "truss": {
            "nodes": dict(enumerate(points.tolist(), 1)),
            "supports": dict.fromkeys((feet + 1).tolist(), AXES[: points.shape[1]]),
            "groups": groups,
        },
    }


def _counted(entities: Counter[str]) -> str:
    return ", ".join(f"{count} {kind}" for kind, count in entities.most_common())


def _notes(
    document: dict[str, Any], points: Floats, drawing: CentreLines, held: FoundSupports
) -> Iterator[str]:
    unit = document["units"]["length"]
    size = " x ".join(f"{extent:g}" for extent in np.ptp(points, axis=0))
    yield f"A {'plane' if points.shape[1] == 2 else 'space'} truss of {size} {unit}, the last up."
    if drawing.skipped:
        yield f"Not imported: {_counted(drawing.skipped)}."
    yield held.note
    if drawing.skipped["POINT"] and not held.points_used:
        yield f"If points on {listed(list(drawing.points))} mark supports, pass --supports."


def _stand_ins(document: dict[str, Any], drawing: CentreLines) -> Iterator[str]:
    """What a drawing cannot say, and what this one may have lost."""
    yield "a drawing has no loads, so only the self weight acts; write `hypotheses` or a `line`"
    steel, rules, catalog = document["material"]["grade"], document["rules"], document["catalog"]
    yield (
        f"a drawing has no steel, rules or sections, so {steel}, {rules} and {catalog} stand in; "
        "choose `material`, `rules` and `catalog`"
    )
    guessed = [layer for layer in document["truss"]["groups"] if not role_in(layer)]
    if guessed:
        yield f"{GUESSED_ROLES}: {listed(guessed)}; set each `role`, or let `prepare` find them"
    if drawing.lost:
        yield (
            f"not imported, though they may be members: {_counted(drawing.lost)}; draw any member "
            "as a straight line, and name a hidden layer with --layer"
        )


def _about_names(drawing: CentreLines) -> Iterator[str]:
    foreign = [layer for layer in dict.fromkeys(drawing.layers) if not layer.isascii()]
    garbled = [n for n in dict.fromkeys(drawing.layers) if "\ufffd" in n or "\\udc" in n]
    if foreign and drawing.guessed_encoding:
        yield (
            f"the code page of the text is in doubt, and {drawing.guessed_encoding} gives the "
            f"layers {listed(foreign)}; if that is garbled, pass --encoding"
        )
    elif garbled:
        yield f"these layers' names are garbled: {listed(garbled)}; pass the right --encoding"


def _about_size(points: Floats, unit: str) -> Iterator[str]:
    metres = np.ptp(points, axis=0).max() * METRES[unit]
    if not USUAL_METRES[0] <= metres <= USUAL_METRES[1]:
        yield f"in {unit}, the structure is {metres:g} m across; if that is wrong, pass --units"


def _doubts(
    points: Floats, frame: Wireframe, drawing: CentreLines, unit: str, reach: float, feet: Indices
) -> Iterator[str]:
    """Where the lines may have been joined or grouped otherwise than was meant."""
    layers = {(drawing.layers[kept], drawing.layers[other]) for kept, other in frame.repeats}
    for kept, other in sorted(pair for pair in layers if pair[0] != pair[1])[:10]:
        yield f"lines on layer {other!r} repeat lines on {kept!r}, and stay in group {kept!r}"
    distances, nearest = (figures[:, 1] for figures in KDTree(points).query(points, 2))
    near = np.flatnonzero(distances <= NEAR_MISS * reach)
    if near.size:
        first = near[distances[near].argmin()]
        yield (
            f"{len(near)} nodes lie close to others, such as {first + 1} and {nearest[first] + 1}, "
            f"{distances[first]:.3g} {unit} apart; if they are one joint, raise --tolerance"
        )
    loose = np.setdiff1d(np.flatnonzero(np.bincount(frame.ends.ravel()) == 1), feet)
    if loose.size:
        remedy = "support or join them, or choose the members' layers with --layer"
        yield f"only one line ends at these nodes: {listed((loose + 1).tolist())}; {remedy}"
