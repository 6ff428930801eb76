"""Turns the lines of a drawing into a problem file, and says what it had to assume."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from towerray.common.limits import MOST_MEMBERS, excess
from towerray.common.quantities import LENGTH, split_unit, unit_size
from towerray.common.units import METRES
from towerray.errors import InputError
from towerray.importers.drawing import Drawing, read_drawing
from towerray.importers.wireframe import Wireframe, join_lines
from towerray.model import AXES, Floats
from towerray.reading.faults import listed, printable, shown, suggestion
from towerray.reading.fields import FORMAT
from towerray.reading.tables.truss import role_named
from towerray.reading.writer import document_yaml

NEAR_MISS = 10  # in tolerances
USUAL_METRES = (1, 500)
LARGEST_COORDINATE = 1e12


@dataclass(frozen=True)
class Imported:
    """What `towerray import` wrote, and what it found in the drawing."""

    path: Path
    counts: dict[str, int]
    notes: list[str]
    warnings: list[str]

    def as_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **vars(self), "path": str(self.path)}


def problem_from_drawing(
    source: Path,
    out: Path,
    units: str | None,
    tolerance: str | float,
    layers: Sequence[str],
    up: str,
) -> tuple[str, Imported]:
    """The text of the problem file, and the account of it."""
    if up not in ("y", "z"):
        raise InputError(f"--up: got {shown(up)}; give y or z")
    drawing = read_drawing(source, layers)
    lines = _checked_lines(drawing, source)
    unit = _unit(units, drawing, source)
    reach = _tolerance(tolerance, unit)
    try:
        frame = join_lines(lines, reach)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if len(frame.ends) > MOST_MEMBERS:
        raise InputError(f"{source}: {excess(len(frame.ends), MOST_MEMBERS, 'members')}; use fewer")
    points = _upright(frame.points, reach, up)
    document = _document(source, unit, points, frame, drawing, reach)
    counts = {
        "lines": len(lines),
        "nodes": len(points),
        "members": len(frame.ends),
        "groups": len(document["truss"]["groups"]),
        "merged_ends": frame.merged,
        "repeated_lines": len(frame.repeats),
        "short_lines": frame.too_short,
        "split_lines": frame.split,
        "skipped_entities": drawing.skipped.total(),
    }
    notes = list(_notes(document, points, drawing))
    warnings = list(_warnings(points, frame, drawing, unit, reach))
    remarks = [f"Imported from {source.name}.", *notes, *(f"Warning: {w}" for w in warnings)]
    comment = "".join(
        textwrap.fill(printable(remark), 100, initial_indent="# ", subsequent_indent="#   ") + "\n"
        for remark in remarks
    )
    return comment + document_yaml(document), Imported(out, counts, notes, warnings)


def _checked_lines(drawing: Drawing, source: Path) -> Floats:
    if not drawing.lines:
        others = f", only {_skipped(drawing)}" if drawing.skipped else ""
        remedy = "draw each member's centre line as a line or a polyline"
        raise InputError(f"{source}: the model space has no lines{others}; {remedy}")
    lines = np.array(drawing.lines, float)
    if (unusable := np.flatnonzero(~(abs(lines) < LARGEST_COORDINATE).all(axis=(1, 2)))).size:
        line = f"the line {drawing.lines[unusable[0]]} on layer {drawing.layers[unusable[0]]!r}"
        raise InputError(f"{source}: {line} has no usable coordinates; remove it")
    return lines.round(9)  # what turning a block adds is no part of the design


def _unit(given: str | None, drawing: Drawing, source: Path) -> str:
    if given is not None and given not in METRES:
        raise InputError(f"--units: got {shown(given)}; {suggestion(given, METRES)}")
    if unit := given or drawing.unit:
        return unit
    size = np.ptp(np.reshape(drawing.lines, (-1, 3)), axis=0).max()
    cause = f"the drawing is {size:g} across, and does not say in which of {', '.join(METRES)}"
    raise InputError(f"{source}: {cause}; state it, as in --units mm")


def _tolerance(given: str | float, unit: str) -> float:
    try:
        number, own = split_unit(str(given)) or (float(given), unit)
    except ValueError:
        number, own = 0.0, unit
    if not 0 < (reach := number * (unit_size(own, LENGTH) or 0) / METRES[unit]) < np.inf:
        raise InputError(f"--tolerance: got {shown(given)}; give a length above zero, such as 5mm")
    return reach


def _upright(points: Floats, reach: float, up: str) -> Floats:
    """With the last axis up. A drawing on the sheet's own plane is a plane truss."""
    if np.ptp(points[:, 2]) <= reach:
        return points[:, :2]
    return points if up == "z" else points[:, [0, 2, 1]] * [1, -1, 1] + 0.0


def _role(layer: str) -> str | None:
    return next(filter(None, map(role_named, re.findall(r"[^\W\d_]+", layer))), None)


def _document(
    source: Path, unit: str, points: Floats, frame: Wireframe, drawing: Drawing, reach: float
) -> dict[str, Any]:
    groups: dict[str, dict[str, Any]] = {}
    for line, ends in zip(frame.line, (frame.ends + 1).tolist(), strict=True):
        layer = drawing.layers[line]
        group = groups.setdefault(layer, {"role": _role(layer) or "bracing", "members": []})
        group["members"].append(ends)
    feet = np.flatnonzero(points[:, -1] <= points[:, -1].min() + reach) + 1
    is_metric = unit not in ("in", "ft")
    return {
        "format": FORMAT,
        "name": printable(source.stem).strip() or "imported",
        "units": {
            "length": unit,
            "force": "kN" if is_metric else "kip",
            "mass": "kg" if is_metric else "lb",
        },
        "material": {"grade": "S275"},
        "self_weight": True,
        "rules": "martinez2014",
        "catalog": "angles-european" if is_metric else "angles-aisc",
        "hypotheses": {"self-weight": {}},
        "truss": {
            "nodes": dict(enumerate(points.tolist(), 1)),
            "supports": dict.fromkeys(feet.tolist(), AXES[: points.shape[1]]),
            "groups": groups,
        },
    }


def _skipped(drawing: Drawing) -> str:
    return ", ".join(f"{count} {kind}" for kind, count in drawing.skipped.most_common())


def _notes(document: dict[str, Any], points: Floats, drawing: Drawing) -> Iterator[str]:
    truss, unit = document["truss"], document["units"]["length"]
    size = " x ".join(f"{extent:g}" for extent in np.ptp(points, axis=0))
    yield f"A {'plane' if points.shape[1] == 2 else 'space'} truss of {size} {unit}, the last up."
    if drawing.skipped:
        yield f"Not imported: {_skipped(drawing)}."
    yield f"The lowest nodes are pinned: {listed(list(truss['supports']))}. Check `supports`."
    if guessed := [layer for layer in truss["groups"] if not _role(layer)]:
        yield f"Taken for bracing, since the name tells no role: {listed(guessed)}. Check `role`."
    yield "A drawing has no loads: write `hypotheses`, and choose `material`, `rules`, `catalog`."


def _warnings(
    points: Floats, frame: Wireframe, drawing: Drawing, unit: str, reach: float
) -> Iterator[str]:
    metres = np.ptp(points, axis=0).max() * METRES[unit]
    if not USUAL_METRES[0] <= metres <= USUAL_METRES[1]:
        yield f"in {unit}, the structure is {metres:g} m across; if that is wrong, pass --units"
    layers = {(drawing.layers[kept], drawing.layers[other]) for kept, other in frame.repeats}
    for kept, other in sorted(pair for pair in layers if pair[0] != pair[1])[:10]:
        yield f"lines on layer {other!r} repeat lines on {kept!r}, and stay in group {kept!r}"
    distances, nearest = (figures[:, 1] for figures in KDTree(points).query(points, 2))
    if (near := np.flatnonzero(distances <= NEAR_MISS * reach)).size:
        first = near[distances[near].argmin()]
        yield (
            f"{len(near)} nodes lie close to others, such as {first + 1} and {nearest[first] + 1}, "
            f"{distances[first]:.3g} {unit} apart; if they are one joint, raise --tolerance"
        )
    is_raised = points[:, -1] > points[:, -1].min() + reach
    if (loose := np.flatnonzero((np.bincount(frame.ends.ravel()) == 1) & is_raised)).size:
        remedy = "support or join them, or choose the members' layers with --layer"
        yield f"only one line ends at these nodes: {listed((loose + 1).tolist())}; {remedy}"
