"""Compiles all that loads a structure to the arrays of `Loading`."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from towerray.codes.loads.body_wind import WindCurves
from towerray.codes.loads.load_case import LoadCase
from towerray.files.faults import Faults, shown
from towerray.files.input_limits import refuse_oversized_model
from towerray.model import Floats, Problem
from towerray.model.loading import Loading, SteelIce, UnfactoredLoads
from towerray.model.units import Units
from towerray.problem.limits.clearances import Clearance
from towerray.problem.limits.displacements import Displacements
from towerray.problem.limits.spacings import Spacing
from towerray.problem.loading.combinations import whole_ice_weight, with_self_weight
from towerray.problem.loading.line import compile_line
from towerray.problem.loading.load_cases import all_load_cases
from towerray.problem.loading.wind_cover import uncovered_steel
from towerray.problem.loading.wind_faces import body_wind, wind_pressures
from towerray.problem.schema import ProblemFile
from towerray.problem.specification import Specification
from towerray.problem.structure.geometry import WrittenStructure
from towerray.problem.structure.node_form import Form

LARGEST_FORCE = 1e100  # far beyond any load, and far short of overflow

Forces = Mapping[str, Mapping[str, list[float]]]  # load case -> node -> vector


class CompiledLoads(NamedTuple):
    """A problem's loads, and what its line asks of the structure's shape."""

    loading: Loading
    clearances: tuple[Clearance, ...]
    spacings: tuple[Spacing, ...]


def compile_loading(
    specification: Specification, form: Form, structure: WrittenStructure, faults: Faults
) -> CompiledLoads:
    """Compile the loads of a sound structure. They hold only if no fault is added."""
    file, units = specification.file, specification.units
    assert form.truss
    line = compile_line(specification, form, structure, faults)
    cases = form.on_every_tower(all_load_cases(specification, line, structure, faults))
    refuse_oversized_model(len(structure.ends), len(cases), faults)
    loads = load_array({name: case.forces for name, case in cases.items()}, structure, faults)
    curves = wind = None
    if line.code:
        curves = line.code.wind_curves()
    elif file.body_wind:
        curves = file.body_wind.curves()
    if curves and cases:
        faces = form.truss.faces or []
        wind = body_wind(curves, faces, cases.values(), structure, units.metres, faults)
    loading = Loading(
        self_weight=specification.self_weight,
        load_case_names=tuple(cases),
        loads=loads * units.newtons,
        safety_factors=np.array([case.factor for case in cases.values()]),
        self_weight_multiples=np.array([case.self_weight for case in cases.values()]),
        wind=wind,
        ice=_steel_ice(cases.values()),
        unfactored=_unfactored_loads(cases, curves, structure, units, faults),
        line=line.record,
        generated_load_cases={name: case.origin for name, case in cases.items() if case.origin},
        combinations=with_self_weight(file.combinations or {}, specification.self_weight),
    )
    return CompiledLoads(loading, line.clearances, line.spacings)


def loading_notes(problem: Problem) -> Iterator[str]:
    """Yield the notes on how a compiled problem's loads were understood."""
    if problem.loading.unfactored and problem.limits.of(Displacements):
        yield (
            "The displacement limits apply to each load case with the load factors that it holds, "
            "such as those of a combination, and without its safety factor."
        )
    yield from uncovered_steel(problem)


def check_factor_names(file: ProblemFile, faults: Faults) -> None:
    """Refuse a safety factor for no load case, in a file that generates none."""
    written = file.hypotheses or {}
    for name in file.safety_factors:
        if name not in written:
            faults.unknown(("safety_factors", name), "load case", name, written)


def load_array(cases: Forces, structure: WrittenStructure, faults: Faults) -> Floats:
    """Return forces as (load cases, nodes, 3) in the file's unit, and refuse the unsound ones."""
    loads, count = np.zeros((len(cases), len(structure.rows), 3)), structure.dimensions
    for case, (name, forces) in enumerate(cases.items()):
        for node, force in forces.items():
            key = ("hypotheses", name, node)
            row = structure.row(node, key, faults)
            if any(abs(component) > LARGEST_FORCE for component in force):
                faults.add(key, f"{shown(force)} is too large to analyse; check the exponents")
            elif len(force) == count:
                loads[case, row, :count] = force
            else:
                cause = f"{shown(force)} has {len(force)} components"
                faults.add(key, f"{cause}; give {count}, one for each coordinate of a node")
    return loads


def _steel_ice(cases: Collection[LoadCase]) -> SteelIce | None:
    if not any(case.ice for case in cases):
        return None
    thicknesses = np.array([case.ice for case in cases], float)
    return SteelIce(thicknesses, np.array([whole_ice_weight(case) for case in cases], float))


def _unfactored_loads(
    cases: Mapping[str, LoadCase],
    curves: WindCurves | None,
    structure: WrittenStructure,
    units: Units,
    faults: Faults,
) -> UnfactoredLoads | None:
    """Return the load cases with every load factor at 1, in SI, if any holds such a factor."""
    if faults.found or not any(case.unfactored for case in cases.values()):
        return None
    plain = {name: case.unfactored or case for name, case in cases.items()}
    forces = load_array({name: case.forces for name, case in plain.items()}, structure, faults)
    pressures = np.zeros((len(plain), 2, 3))
    if curves:
        pressures[:] = [wind_pressures(curves, case.winds, units.metres) for case in plain.values()]
    weights = np.array([case.self_weight for case in plain.values()], float)
    return UnfactoredLoads(forces * units.newtons, weights, pressures, _steel_ice(plain.values()))
