"""Turns the `patterns` of a problem file into face patterns, and refuses those that would fold."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from towerray.files.faults import Faults, shown, suggestion
from towerray.towers.kinds import PANEL_TYPES
from towerray.towers.patterns import LANDMARKS, PATTERNS, Bar, Between, Pattern, PatternMaker, Spot
from towerray.towers.schema import PatternEntry

NEAR = 1e-3  # in u and v: so 0.333 is a third

Line = tuple[complex, complex]  # the ends of a bar, as u + iv


def pattern_library(entries: Mapping[str, PatternEntry], faults: Faults) -> dict[str, PatternMaker]:
    """Return the library's patterns, and those of the file that are sound."""
    library = dict(PATTERNS)
    for name, entry in entries.items():
        try:
            if name in PANEL_TYPES:
                raise ValueError("the library has a module of this name; choose another")
            library[name] = _only(_pattern(entry))
        except ValueError as error:
            faults.add(("tower", "patterns", name), str(error))
    return library


def _only(pattern: Pattern) -> PatternMaker:
    return PatternMaker(lambda _: pattern, (1,))


def _pattern(entry: PatternEntry) -> Pattern:
    spots = {name: complex(*spot) for name, spot in LANDMARKS.items()}
    points: dict[str, Spot | Between] = {}
    for name, given in entry.points.items():
        points[name], spot = _point(name, given, spots)
        for earlier, taken in spots.items():
            if earlier == name or abs(taken - spot) < NEAR:
                raise ValueError(f"point {shown(name)} repeats {earlier!r}; use that, or change it")
        spots[name] = spot
    bars = [("diagonal", a, b) for a, b in entry.diagonal]
    bars += [("redundant", a, b) for a, b in entry.redundant]
    for _, *ends in bars:
        one, other = (_known(end, spots) for end in ends)
        on_leg = one.real == other.real and abs(one.real) == 1
        if one == other or on_leg or (one.imag == other.imag and one.imag in (0, 1)):
            remedy = "the legs are always there, and `horizontal: true` adds the top edge"
            raise ValueError(f"the bar {shown(ends)} does not cross the face; remove it: {remedy}")
    idle = points.keys() - {end for _, *ends in bars for end in ends}
    if idle:
        raise ValueError(f"no bar ends at point {shown(min(idle))}; add one, or remove the point")

    lines = [(spots[one], spots[other]) for _, one, other in bars]
    if entry.mirrored:
        lines += [(-one.conjugate(), -other.conjugate()) for one, other in lines]
    if len(set(map(frozenset, lines))) < len(lines):
        raise ValueError(
            "a bar is there twice; keep one, and if `mirrored` give the left half only"
        )
    pattern = Pattern([bars], points, entry.mirrored)
    meets_edge = not pattern.places.keys().isdisjoint("NS")
    pattern = replace(pattern, horizontal=entry.horizontal or meets_edge)
    _check_rigid(pattern, lines)
    if entry.mirrored:
        return pattern
    return replace(pattern, crossings=_crossings(bars))


def _point(
    name: str, given: list[str], spots: dict[str, complex]
) -> tuple[Spot | Between, complex]:
    """Return a point's definition, and its place in a panel with parallel legs."""
    try:
        numbers = [float(text) for text in (given if len(given) == 2 else given[2:])]
    except ValueError:
        remedy = "write [u, v], or [point, point, share of the way]"
        raise ValueError(f"point {shown(name)} is {shown(given)}; {remedy}") from None
    if len(given) == 2:
        spot = complex(*numbers)
    else:
        start, end = (_known(text, spots) for text in given[:2])
        spot = start + numbers[0] * (end - start)
    if not (abs(spot.real) <= 1 and 0 < spot.imag < 1):
        remedy = "keep u within -1 to 1, and v above 0 and below 1; on those edges use S or N"
        raise ValueError(f"point {shown(name)} is not within the panel; {remedy}")
    if len(given) == 2 or abs(spot.real) in (0, 1):
        return (spot.real, spot.imag), spot
    return Between(given[0], given[1], numbers[0]), spot


def _known(name: str, spots: dict[str, complex]) -> complex:
    if name not in spots:
        raise ValueError(f"unknown point {shown(name)}; {suggestion(name, spots)}")
    return spots[name]


def _check_rigid(pattern: Pattern, lines: list[Line]) -> None:
    """With A and B pinned, no point may move within the face: the bars must have full rank."""
    heights = sorted({0, 1} | pattern.leg_stations)
    edges = [[complex(u, v) for v in heights] for u in (-1, 1)]
    if pattern.horizontal:
        edges.append([-1 + 1j, 1 + 1j])
        if "N" in pattern.places:
            edges[-1].insert(1, 1j)
    if "S" in pattern.places:
        edges.append([-1, 0, 1])
    lines = [*lines, *(pair for edge in edges for pair in pairwise(edge))]
    nodes = list(dict.fromkeys(end for line in lines for end in line))
    matrix = np.zeros((len(lines), len(nodes)), complex)
    for row, (one, other) in zip(matrix, lines, strict=True):
        row[[nodes.index(one), nodes.index(other)]] = np.array([1, -1]) * np.sign(one - other)
    # A leg's node that no bar meets is held by the next face, or as a collinear joint.
    met = {end for line in lines[: -sum(len(edge) - 1 for edge in edges)] for end in line}
    is_bare = np.array([abs(n.real) == 1 and n.imag < 1 and n not in met for n in nodes])
    is_free = np.array([node not in (-1, 1) for node in nodes])
    columns = np.hstack([matrix.real[:, is_free & ~is_bare], matrix.imag[:, is_free]])
    if np.linalg.matrix_rank(columns, tol=NEAR) < columns.shape[1]:
        remedy = "add bars until they make triangles, or `horizontal: true`"
        raise ValueError(f"these bars can fold within the face; {remedy}")


def _crossings(bars: list[Bar]) -> list[tuple[Bar, Bar]]:
    """Only the whole diagonals of an X cross at every taper."""
    whole = [bar for bar in bars if bar[0] == "diagonal" and set(bar[1:]) in ({*"AC"}, {*"BD"})]
    return list(combinations(whole, 2))
