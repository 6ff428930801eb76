"""The `Solver` through which a chain uses a team of load-case actors."""

from __future__ import annotations

import inspect
import pickle
from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import ray

from towerray.mechanics.fast.engine import Engine
from towerray.mechanics.fast.jit.vectors import LANES, aligned_zeros
from towerray.model import Floats
from towerray.runs.workers.load_case_worker import Actor, load_case_actor
from towerray.runs.workers.shared import SharedProblem

CALL_RETRIES = 20  # Ray backs off between them, so they outlast a slow restart
_ANALYSE = inspect.signature(Engine.analyse)
_DIFFERENTIATE = inspect.signature(Engine.differentiate)


def split_load_cases(load_cases: int, most: int) -> list[range]:
    """Return at most so many shares: whole bundles if there are several, as each costs the same."""
    unit = LANES if load_cases > LANES else 1
    units = -(-load_cases // unit)
    count = min(most, units)
    edges = [min(load_cases, unit * (units * part // count)) for part in range(count + 1)]
    return [range(first, last) for first, last in pairwise(edges)]


@lru_cache(None)
def _teammate(place: int) -> Actor:
    """It serves the calling chain actor alone, and dies with it. Ray restarts it in mid-slice."""
    return load_case_actor(max_restarts=-1, max_task_retries=CALL_RETRIES)


class ActorSolver:
    """Takes the arguments of `Engine`, and has each actor answer for its share at the same time."""

    def __init__(self, shared: SharedProblem, load_cases: int, team: int) -> None:
        self._shared = shared
        self._bundles = -(-load_cases // LANES)
        shares = split_load_cases(load_cases, team)
        self._team = [(_teammate(place), share) for place, share in enumerate(shares)]
        self._response: Floats | None = None
        self._analysed = b""

    def analyse(self, *args: Any, **kwargs: Any) -> Floats | None:
        """Return what `Engine.analyse` does, joined from the team's shares."""
        arguments = _by_name(_ANALYSE, args, kwargs)
        design = pickle.dumps(arguments)
        if design == self._analysed:
            return self._response
        self._analysed = b""
        parts = ray.get([w.analyse.remote(self._shared, s, design) for w, s in self._team])
        if any(part is None for part in parts):
            return None
        self._response = aligned_zeros((self._bundles, *parts[0].shape[1:]))
        for (_, share), part in zip(self._team, parts, strict=True):
            (bundle, lane), width = divmod(share.start, LANES), min(len(share), LANES)
            self._response[bundle : bundle + len(part), :, lane : lane + width] = part[..., :width]
        self._analysed = design
        return self._response

    def differentiate(self, *args: Any, **kwargs: Any) -> Floats:
        """Return what `Engine.differentiate` does, joined from the team's shares."""
        arguments = _by_name(_DIFFERENTIATE, args, kwargs)
        quantities, load_cases = arguments["quantities"], arguments["load_cases"]
        columns, calls = [], []
        for worker, share in self._team:
            rows = np.flatnonzero((share.start <= load_cases) & (load_cases < share.stop))
            if len(rows) or not len(load_cases):
                own = {"quantities": quantities[rows], "load_cases": load_cases[rows] - share.start}
                request = pickle.dumps({**arguments, **own})
                calls.append(worker.differentiate.remote(self._shared, share, request))
                columns.append(rows)
        parts = ray.get(calls)
        derivatives = np.empty((len(parts[0]), len(quantities)))
        for rows, part in zip(columns, parts, strict=True):
            derivatives[:, rows] = part
        return derivatives


def _by_name(
    signature: inspect.Signature, args: tuple[Any, ...], kwargs: Mapping[str, Any]
) -> dict[str, Any]:
    arguments = signature.bind(None, *args, **kwargs).arguments
    del arguments["self"]
    return arguments
