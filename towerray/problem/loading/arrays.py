"""Load cases, safety factors and displacement limits as arrays."""

from collections.abc import Collection, Mapping

import numpy as np

from towerray.codes.loads.body_wind import WindCurves
from towerray.codes.loads.load_case import LoadCase
from towerray.files.faults import Faults, shown
from towerray.model import Floats
from towerray.model.loading import SteelIce, UnfactoredLoads
from towerray.model.units import Units
from towerray.problem.loading.combinations import whole_ice_weight
from towerray.problem.loading.wind_faces import wind_pressures
from towerray.problem.schema import DisplacementLimit
from towerray.problem.structure.geometry import WrittenStructure

LARGEST_FORCE = 1e100  # far beyond any load, and far short of overflow

Hypotheses = dict[str, dict[str, list[float]]]


def load_array(hypotheses: Hypotheses, structure: WrittenStructure, faults: Faults) -> Floats:
    loads, count = np.zeros((len(hypotheses), len(structure.rows), 3)), structure.dimensions
    for h, (name, forces) in enumerate(hypotheses.items()):
        for node, force in forces.items():
            key = ("hypotheses", name, node)
            row = structure.row(node, key, faults)
            if any(abs(component) > LARGEST_FORCE for component in force):
                faults.add(key, f"{shown(force)} is too large to analyse; check the exponents")
            elif len(force) == count:
                loads[h, row, :count] = force
            else:
                cause = f"{shown(force)} has {len(force)} components"
                faults.add(key, f"{cause}; give {count}, one for each coordinate of a node")
    return loads


def steel_ice(cases: Collection[LoadCase]) -> SteelIce | None:
    """Return the ice on the steel in each load case, if any has some."""
    if not any(case.ice for case in cases):
        return None
    thicknesses = np.array([case.ice for case in cases], float)
    return SteelIce(thicknesses, np.array([whole_ice_weight(case) for case in cases], float))


def unfactored_loads(
    cases: Mapping[str, LoadCase],
    wind: WindCurves | None,
    structure: WrittenStructure,
    units: Units,
    faults: Faults,
) -> UnfactoredLoads | None:
    """Return the load cases with every load factor at 1, in SI, if any holds such a factor."""
    if not any(case.unfactored for case in cases.values()):
        return None
    plain = {name: case.unfactored or case for name, case in cases.items()}
    forces = load_array({name: case.forces for name, case in plain.items()}, structure, faults)
    pressures = np.zeros((len(plain), 2, 3))
    if wind:
        pressures[:] = [wind_pressures(wind, case.winds, units.metres) for case in plain.values()]
    weights = np.array([case.self_weight for case in plain.values()], float)
    return UnfactoredLoads(forces * units.newtons, weights, pressures, steel_ice(plain.values()))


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
