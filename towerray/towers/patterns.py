"""Face patterns as data: the points and bars of one face of one panel.

A point is (u, v). u runs from -1 on the left leg to 1 on the right, and v from 0 to 1 up the panel.

    D--N--C
    W  O  E
    A--S--B
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

Bar = tuple[str, str, str]  # its group and its two points
Spot = tuple[float, float]

LANDMARKS: dict[str, Spot] = {
    **{"D": (-1, 1), "N": (0, 1), "C": (1, 1)},
    **{"W": (-1, 0.5), "O": (0, 0.5), "E": (1, 0.5)},
    **{"A": (-1, 0), "S": (0, 0), "B": (1, 0)},
}


class Between(NamedTuple):
    """A point on the straight line between two others, whatever the panel's taper."""

    start: str
    end: str
    share: float


@dataclass(frozen=True, eq=False)
class Pattern:
    """The bracing of one face. With A and B held, it holds its other points within the face."""

    rounds: Sequence[Sequence[Bar]]  # each is added to all four faces before the next
    points: Mapping[str, Spot | Between] = field(default_factory=dict)  # besides the landmarks
    mirrored: bool = True  # the bars are those of the left half
    alternates: bool = False  # it turns over in each panel, so the last one needs a horizontal
    horizontal: bool = False  # it needs one from D to C
    stay: Bar | None = None  # added if nothing holds S from below; else it takes a horizontal
    hips: Sequence[Sequence[str]] = ()  # diagonals, from the leg to N, O or S
    crossings: Sequence[tuple[Bar, Bar]] = ()  # bolted, with no node
    kinked: bool = False  # with hips, O stays at mid-height and not where the diagonals cross

    @cached_property
    def places(self) -> dict[str, Spot | Between]:
        """The points in use, each after those that it lies between."""
        used = {point for bars in self.rounds for _, *ends in bars for point in ends}
        used |= {end for p in self.points.values() if isinstance(p, Between) for end in p[:2]}
        return {name: spot for name, spot in LANDMARKS.items() if name in used} | dict(self.points)

    @cached_property
    def leg_stations(self) -> set[float]:
        """The heights v between the corners at which it meets a leg."""
        spots = [spot for spot in self.places.values() if not isinstance(spot, Between)]
        return {v for u, v in spots if abs(u) == 1 and 0 < v < 1}

    @property
    def hip_anchors(self) -> set[str]:
        """The points that a diamond in plan must hold, for the hips to hold the rest."""
        return {diagonal[-1] for diagonal in self.hips}


def _triangles(parts: int, *triangles: str) -> Pattern:
    """Brace triangles, each given as its tip on a leg, another point on it and a third off it.

    The leg and the diagonal from the tip are cut into equal parts, at L1, L2... and G1, G2...
    Redundants join each Gi to Li and to L(i + 1).
    """
    points: dict[str, Spot | Between] = {}
    bars: list[Bar] = []
    diagonals = []
    for number, (tip, heel, far) in enumerate(map(tuple, triangles)):
        (u, low), (_, high) = LANDMARKS[tip], LANDMARKS[heel]
        inner = [str(number * (parts - 1) + i) for i in range(1, parts)]
        for i, name in enumerate(inner, 1):
            points[f"leg{name}"] = (u, low + (high - low) * i / parts)
            points[name] = Between(tip, far, i / parts)
        leg, diagonal = [tip, *(f"leg{name}" for name in inner), heel], [tip, *inner, far]
        bars += [("diagonal", *ends) for ends in pairwise(diagonal)]
        bars += [("redundant", diagonal[i], leg[j]) for i in range(1, parts) for j in (i, i + 1)]
        diagonals.append(diagonal)
    return Pattern([bars], points, hips=diagonals if parts > 1 else ())


def _zigzag(parts: int) -> Pattern:
    half = _triangles(parts, "ADC")
    opposite: dict[str, Spot | Between] = {f"far{i}": (1, i / parts) for i in range(1, parts)}
    leg = ["B", *opposite]
    bars = [("redundant", str(i), leg[j]) for i in range(1, parts) for j in (i, i - 1)]
    return Pattern(
        [*half.rounds, bars],
        {**half.points, **opposite},
        mirrored=False,
        alternates=True,
        horizontal=parts > 1,
    )


def _x(parts: int) -> Pattern:
    if parts == 1:
        rising, falling = ("diagonal", "A", "C"), ("diagonal", "B", "D")
        return Pattern([[rising], [falling]], mirrored=False, crossings=[(rising, falling)])
    quarters = _triangles(parts // 2, "AWO", "DWO")
    rounds = [[("belt", "W", "O")], *quarters.rounds]
    return replace(quarters, rounds=rounds, hips=quarters.hips or [("A", "O")])


def _braced_x(parts: int) -> Pattern:
    """An X with a fan from the middle of each leg, and in four parts with struts as well."""
    points: dict[str, Spot | Between] = {"0": Between("A", "O", 0.5), "4": Between("D", "O", 0.5)}
    bars: list[Bar] = []
    for corner, halfway, height in (("A", "0", 0.25), ("D", "4", 0.75)):
        bars += [("diagonal", corner, halfway), ("diagonal", halfway, "O")]
        bars.append(("redundant", halfway, "W"))
        if parts == 4:
            points[f"leg{halfway}"] = (-1, height)
            bars.append(("redundant", halfway, f"leg{halfway}"))
    return Pattern([[("redundant", "W", "O")], bars], points, hips=["A0O", "D4O"], kinked=True)


def _k(parts: int) -> Pattern:
    return replace(_triangles(parts, "ADN"), horizontal=True)


def _inverted_k(parts: int) -> Pattern:
    return _triangles(parts, "DAS")


def _diamond(parts: int) -> Pattern:
    return replace(_triangles(parts // 2, "WAS", "WDN"), horizontal=True, stay=("stay", "W", "E"))


class PatternMaker(NamedTuple):
    """A pattern for each number of `parts` into which its redundants cut a leg."""

    make: Callable[[int], Pattern]
    parts: tuple[int, ...]  # the default comes first


PATTERNS = {
    "zigzag": PatternMaker(cache(_zigzag), (1, 2, 3)),
    "x": PatternMaker(cache(_x), (1, 2, 4, 6)),
    "braced-x": PatternMaker(cache(_braced_x), (4, 2)),
    "k": PatternMaker(cache(_k), (3, 1, 2, 4, 5, 6)),
    "inverted-k": PatternMaker(cache(_inverted_k), (1, 2, 3, 4, 5, 6)),
    "diamond": PatternMaker(cache(_diamond), (2, 4, 6)),
}
