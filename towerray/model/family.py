"""A family: towers that share a head and a body, and differ in their extensions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from towerray.model.arrays import Floats


class Variant(NamedTuple):
    """One tower of a family. The extensions are heights in the file's unit."""

    body: float
    legs: tuple[float, ...]  # at corners 0 to 3

    @property
    def name(self) -> str:
        """Such as `body+3_legs+0`, or with unequal legs `body+3_legs-1.5+3+3+3`."""
        legs = self.legs
        if len(set(legs)) == 1:
            legs = legs[:1]
        return f"body{self.body:+g}_legs{''.join(f'{leg:+g}' for leg in legs)}"


class Part(NamedTuple):
    """What is ordered as one item: the common part, a body extension, or one leg."""

    groups: tuple[int, ...]
    modelled: int  # how many of it the side-by-side model holds
    used: float  # how many of it the average tower of the line has


@dataclass(frozen=True, eq=False)
class Family:
    """What a `Problem` lacks to describe a family.

    That problem's members are a few of the towers side by side, which together hold every part.
    The search analyses those. A verdict covers all the `variants`: see `problem.variants`.
    """

    variants: tuple[Variant, ...]  # those that are checked; the basic tower comes first
    parts: Mapping[str, Part]
    usage: Floats  # for each group: its part's `used` over `modelled`
