"""TEMPORARY."""

from typing import Any

import numpy as np

from towerray.files.faults import Faults
from towerray.model import Floats
from towerray.problem.loading.compiling import _steel_ice, _unfactored_loads
from towerray.problem.loading.compiling import load_array as load_array
from towerray.problem.schema import DisplacementLimit
from towerray.problem.structure.geometry import WrittenStructure

Hypotheses = Any


def factor_array(factors: dict[str, float], hypotheses: Hypotheses, faults: Faults) -> Floats:
    for name in factors:
        if name not in hypotheses:
            faults.unknown(("safety_factors", name), "load case", name, hypotheses)
    return np.array([factors.get(name, 1.0) for name in hypotheses])


def limit_array(
    limits: list[DisplacementLimit], structure: WrittenStructure, faults: Faults
) -> Floats:
    tightest = np.full((len(structure.rows), 3), np.inf)
    for i, limit in enumerate(limits):
        key = ("displacement_limits", i)
        nodes = limit.nodes or structure.rows
        rows = [structure.row(node, (*key, "nodes"), faults) for node in nodes]
        cells = np.ix_(rows, structure.axes(limit.directions, (*key, "directions"), faults))
        tightest[cells] = np.minimum(tightest[cells], limit.max)
    return tightest


steel_ice, unfactored_loads = _steel_ice, _unfactored_loads
