"""What the confirmation's analyses return, in SI with tension positive."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from towerray.model import Flags, Floats


class Equilibrium(NamedTuple):
    """The last stable state as the factored loads rise from zero, with large displacements."""

    reached: float  # the share of the load; 1 if the structure stands
    forces: Floats  # axial, for each member
    mode: Floats | None  # (nodes, 3): how it gives way, if it does not stand
    moments: Floats | None = None  # the greatest along each member, in N·m, if any member bends


class Stability(NamedTuple):
    """A design under the factored loads of one load case."""

    buckling_factor: float  # of the pinned truss; infinite if nothing is compressed enough
    mode: Floats  # (nodes, 3): its buckling mode, in which the furthest node moves by 1
    pinned: Equilibrium
    continuous: Equilibrium  # with legs and chords as beams; `pinned` again if that fails


@dataclass(frozen=True, eq=False)
class Response:
    """The arrays are of first order, and before the safety factors."""

    forces: Floats  # (load cases, members)
    displacements: Floats  # (load cases, nodes, 3)
    reactions: Floats  # (load cases, nodes, 3): what the supports exert on the structure
    stability: tuple[Stability, ...] = ()  # for each load case, if it was analysed
    # With tension-only members, (load cases, members): which are slack, and which are idle.
    # An idle one has no force, and nothing would stop it from going slack or slacker.
    slack: Flags | None = None
    idle: Flags | None = None

    @classmethod
    def join(cls, parts: Sequence["Response"]) -> "Response":
        """Join the responses to several shares of the load cases, in the order given."""
        return cls(
            np.concatenate([part.forces for part in parts]),
            np.concatenate([part.displacements for part in parts]),
            np.concatenate([part.reactions for part in parts]),
            tuple(case for part in parts for case in part.stability),
            _joined([part.slack for part in parts]),
            _joined([part.idle for part in parts]),
        )


def _joined(parts: list[Flags | None]) -> Flags | None:
    given = [part for part in parts if part is not None]
    if len(given) < len(parts):
        return None
    return np.concatenate(given)
