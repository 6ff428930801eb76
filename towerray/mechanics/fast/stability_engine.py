"""Adds second-order forces and overall buckling to the analyses of an `Engine`."""

import numpy as np

from towerray.mechanics.fast.buckling_kernels import (
    MOST_STEPS,
    Lanczos,
    MemberArrays,
    Modes,
    find_modes,
)
from towerray.mechanics.fast.jit.kernels import with_fixed_types
from towerray.mechanics.fast.jit.vectors import LANES, aligned_empty, aligned_zeros
from towerray.mechanics.fast.layout import BlockPattern
from towerray.mechanics.fast.second_order_kernels import Passes, amplify
from towerray.model import Floats

NO_MODES = Modes(np.zeros((0, LANES)), np.zeros((0, LANES)), np.zeros(LANES), np.zeros(LANES))
HOPELESS = 0.95  # from this μ on, the passes would not converge


class StabilityAnalysis:
    """Works on an engine's factor and members, which must be those of the response it is given."""

    def __init__(
        self,
        pattern: BlockPattern,
        blocks: Floats,
        members: MemberArrays,
        factors: Floats,
        least_factor: float,
        neglected: float,
    ) -> None:
        """`factors` are the safety factors, as (bundles, LANES)."""
        field, by_member = (pattern.free.size, LANES), (len(members.ends), LANES)
        self._truss, self._limit = (pattern, blocks, members), 1 / least_factor
        self._neglected = neglected
        self.modes = [
            Modes(aligned_zeros(field), aligned_zeros(by_member), np.zeros(LANES), own.copy())
            for own in factors
        ]
        self._lanczos = Lanczos(
            start=np.random.default_rng(0).normal(size=(field[0], 1)).repeat(LANES, axis=1),
            basis=aligned_zeros((MOST_STEPS + 1, *field)),
            loads=aligned_zeros((3, *field)),
            diagonal=np.zeros((MOST_STEPS, LANES)),
            coupling=np.zeros((MOST_STEPS + 1, LANES)),
            weights=np.zeros((MOST_STEPS, LANES)),
            lanes=np.zeros((4, LANES)),
        )
        self._passes = Passes(*map(aligned_zeros, (field, field, by_member, by_member, (4, LANES))))
        self._find_modes, self._amplify = with_fixed_types(find_modes), with_fixed_types(amplify)

    def extend(self, linear: Floats) -> Floats:
        """Return the response with each force at its greater order, and one more quantity.

        That is μ, one over the buckling factor. Where no equilibrium is found it is raised by the
        limit on μ, so that the design fails and its derivatives still point to a stiffer one.
        """
        response = aligned_empty((len(linear), linear.shape[1] + 1, LANES))
        response[:, :-1] = linear
        for bundle, out, modes in zip(linear, response, self.modes, strict=True):
            self._find_modes(*self._truss, bundle, self._limit, self._lanczos, modes)
            stands = (modes.eigenvalues < HOPELESS).astype(float)
            self._amplify(
                *self._truss, bundle, modes.factors, stands, self._neglected, self._passes, out
            )
            out[-1] = modes.eigenvalues + self._limit * (1 - stands)
        return response
