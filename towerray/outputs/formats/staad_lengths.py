"""The buckling lengths of a design, as STAAD's design parameters."""

from collections.abc import Iterator

import numpy as np

from towerray.model import Design, Problem
from towerray.outputs.formats.staad_text import comment, span
from towerray.verdict.members.lengths import longest_lengths

CODES = {"en1993": "EN 1993-1-1:2005", "asce10": "ASCE"}
_MEANING = (
    "LY is the buckling length about the weak axis, and LZ that about an axis parallel to a leg. "
    "Each is the longest over which towerray checks the member, before any factor for its ends."
)


def length_parameters(problem: Problem, design: Design) -> Iterator[str]:
    """LY and LZ, for the members that do not buckle over their own length."""
    lengths = longest_lengths(problem, design)
    is_given = ~np.isclose(
        lengths, problem.structure.lengths(design.values)[:, None], rtol=1e-9, atol=0
    )
    if not is_given.any():
        return
    yield from comment([_MEANING])
    yield "PARAMETER 1"
    if problem.sizing.rules.code in CODES:
        yield f"CODE {CODES[problem.sizing.rules.code]}"
    for axis, name in enumerate(("LY", "LZ")):
        texts = np.char.mod("%.10g", lengths[:, axis] / problem.units.metres)
        for text in dict.fromkeys(texts[is_given[:, axis]]):
            yield f"{name} {text} MEMB {span(is_given[:, axis] & (texts == text))}"
