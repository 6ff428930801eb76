"""A tower's range of use, and the few points whose loads bound those of the whole range."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.loads.load_case import LEAST

WIDEST_ARC = math.radians(15)  # of skew under one corner, which then lies under 0.9 % outside it
FLAT_ARC = 1e-4  # an arc that bulges by less than this share is its chord


class Use(NamedTuple):
    """One point of the range, in metres and radians."""

    skew: float  # between each span and the y axis
    wind_span: float
    weight_span: float | None  # None for that which `spans` and `heights` give
    excess: float = 1.0  # on the cables' horizontal forces, at a corner between two angles
    suffix: str = ""  # of the names of its load cases
    remark: str = ""  # for their origins


class _End(NamedTuple):
    """One end of the range of a span."""

    span: float | None  # in metres
    suffix: str = ""
    remark: str = ""


def uses(line: LineEntry, metres: float) -> Iterator[Use]:
    """Yield each bounding angle with each end of the spans' ranges, the greatest of all first."""
    winds = _ends(line.wind_spans, metres, ".short", "least wind span")
    weights = _ends(line.weight_span, metres, LEAST, "least weight span")
    for (degrees, excess), wind, weight in product(_angles(line), winds, weights):
        suffix = remark = ""
        if degrees != line.deviation[-1]:
            suffix, remark = f".at{degrees:.4g}", f"; at {degrees:.4g}°"
        assert wind.span
        yield Use(
            skew=line.skew_at(degrees),
            wind_span=wind.span,
            weight_span=weight.span,
            excess=excess,
            suffix=suffix + wind.suffix + weight.suffix,
            remark=remark + wind.remark + weight.remark,
        )


def described_range(line: LineEntry) -> dict[str, list[float]]:
    """The least and the greatest of each quantity, in degrees and the file's unit of length."""
    spans = {
        "deviation": line.deviation,
        "span": [max(line.spans)],
        "wind_span": line.wind_spans,
        "weight_span": line.weight_span,
    }
    if not (line.weight_span or any(line.heights or ())):
        spans["weight_span"] = [sum(line.spans) / 2]
    return {key: [ends[0], ends[-1]] for key, ends in spans.items() if ends}


def _ends(spans: list[float] | None, metres: float, suffix: str, name: str) -> list[_End]:
    if not spans:
        return [_End(None)]
    ends = [_End(spans[-1] * metres)]
    if spans[0] < spans[-1]:
        ends.append(_End(spans[0] * metres, suffix, f"; {name}"))
    return ends


def _angles(line: LineEntry) -> Iterator[tuple[float, float]]:
    """Yield deviations in degrees, each with its `excess`.

    A member's force is linear in (sin, cos) of the skew, so it may peak between the two ends. That
    point runs along an arc, which lies within its ends and the corners where its tangents meet.
    A corner is 1/cos(δ) from the centre, with δ half of the arc that it spans.
    """
    least, greatest = line.deviation[0], line.deviation[-1]
    yield greatest, 1.0
    if least == greatest:
        return
    yield least, 1.0
    arc = line.skew_at(greatest - least)
    count = math.ceil(arc / WIDEST_ARC - 1e-9)
    excess = 1 / math.cos(arc / max(count, 1) / 2)
    if excess > 1 + FLAT_ARC:
        for piece in range(count):
            yield least + (greatest - least) * (piece + 0.5) / count, excess
