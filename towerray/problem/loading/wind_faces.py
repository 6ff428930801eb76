"""Compiles body wind: finds the members of each face, and each load case's pressures."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from towerray.codes.loads.body_wind import WindCurves
from towerray.codes.loads.load_case import LoadCase, Wind
from towerray.files.faults import Faults
from towerray.model import AXES, Floats, Indices
from towerray.model.loading import BodyWind
from towerray.problem.loading.wind_cover import IN_FACE, uncovered_shares
from towerray.problem.schema import FaceEntry
from towerray.problem.structure.geometry import WrittenStructure


def _check_needs(cases: Collection[LoadCase], structure: WrittenStructure, faults: Faults) -> None:
    if structure.dimensions == 2:
        faults.add(("body_wind",), "this needs a space truss; give each node three coordinates")
    if not any(load_case.winds for load_case in cases):
        remedy = "name those that have it, as in `hypotheses: {wind: {direction: 0}}`"
        faults.add(("body_wind",), f"no load case has this wind; {remedy}")


def body_wind(
    curves: WindCurves,
    faces: list[FaceEntry],
    cases: Collection[LoadCase],
    structure: WrittenStructure,
    metres: float,
    faults: Faults,
) -> BodyWind:
    """Compile the wind on the faces, of which there may be none, and on the steel outside them."""
    _check_needs(cases, structure, faults)
    points = structure.start_points()
    corners, members = np.zeros((2, len(faces), 4), np.int64), []
    for i, face in enumerate(faces):
        key, faults_before = ("truss", "faces", i), len(faults.found)
        for side, nodes in enumerate((face.outline, face.behind)):
            corners[side, i] = [
                structure.row(node, key, faults) for node in (*nodes, nodes[-1])[:4]
            ]
        members.append(_members_within(points[corners[0, i]], face.axis, points, structure.ends))
        if len(face.outline) != len(face.behind):
            faults.add(key, "`behind` does not match `outline`; give one node for each")
        elif len(faults.found) == faults_before and not len(members[-1]):
            cause = f"this is not a flat, convex face with members in it, seen along {face.axis}"
            faults.add(key, f"{cause}; list its corners in order, going round it")
    strongest = [
        max(case.winds, key=lambda wind: wind.multiple * wind.speed**2, default=Wind(0.0, 0.0))
        for case in cases
    ]
    speeds, directions, _ = np.array(strongest, float).T
    wind = BodyWind(
        axis=np.array([AXES.index(face.axis) for face in faces], np.int64),
        outline=corners[0],
        behind=corners[1],
        member_start=np.cumsum([0, *map(len, members)]),
        members=np.concatenate([np.zeros(0, np.int64), *members]),
        uncovered=np.zeros((len(structure.ends), 2)),
        gust=curves.gust,
        ground=metres * float(points[structure.fixed[:, 2], 2].min(initial=0)),
        drag=curves.drag,
        speeds=speeds * metres,
        directions=directions,
        pressures=np.array([wind_pressures(curves, case.winds, metres) for case in cases]),
        least_coefficient=curves.least_coefficient,
    )
    if faults.found:
        return wind
    return replace(wind, uncovered=uncovered_shares(wind, points, structure.ends))


def wind_pressures(curves: WindCurves, winds: tuple[Wind, ...], metres: float) -> Floats:
    """Return Σ multiple·pressure over the winds of one load case, in pascals, as (2, 3)."""
    speeds, directions, multiples = np.array(winds, float).reshape(-1, 3).T
    each = curves.face_pressures(speeds * metres, directions)
    return np.tensordot(multiples, each, 1)


def _members_within(outline: Floats, axis: str, points: Floats, ends: Indices) -> Indices:
    """Return the members in a polygon or on its edges but the first; none if it is unsound."""
    tolerance = IN_FACE * np.ptp(outline, axis=0).max()
    normal = np.cross(outline[2] - outline[0], outline[3] - outline[1])
    edges = np.roll(outline, -1, axis=0) - outline
    if abs(normal[AXES.index(axis)]) <= IN_FACE * np.linalg.norm(normal):
        return np.zeros(0, np.int64)
    normal /= np.linalg.norm(normal)
    inward = np.cross(normal, edges) / np.maximum(np.linalg.norm(edges, axis=1), tolerance)[:, None]
    offsets = np.vstack([points, outline])[:, None] - outline
    depths = (offsets * inward).sum(axis=2)
    inside = (depths >= -tolerance).all(axis=1) & (abs(offsets[:, 0] @ normal) <= tolerance)
    on_first_edge = depths[:, 0] <= tolerance
    is_sound = inside[len(points) :].all()
    return np.flatnonzero(is_sound & inside[ends].all(axis=1) & ~on_first_edge[ends].all(axis=1))
