"""First derivatives of mass, lengths, forces and displacements, self weight included.

The first axis is the parameter: each geometry variable, per unit of the problem file, and then each
group's area, per m². Under wind or ice on the steel each group's width follows, per metre.
The figures that are differentiated are in SI.
"""

from dataclasses import dataclass

import numpy as np

from towerray.mechanics.fast.engine import Solver
from towerray.mechanics.fast.layout import length_jacobian, span_jacobian
from towerray.mechanics.fast.slack_engine import solver_for
from towerray.model import Design, Floats, Problem


@dataclass(frozen=True, eq=False)
class Sensitivities:
    mass: Floats  # (parameters,)
    lengths: Floats  # (parameters, members)
    forces: Floats  # (parameters, load cases, members), before the safety factors
    displacements: Floats  # (parameters, load cases, nodes, 3)
    reactions: Floats | None  # likewise, if the problem limits them


def differentiate(problem: Problem, design: Design, solver: Solver | None = None) -> Sensitivities:
    """Solve K·du = df - dK·u for each parameter, on the one factorisation of K."""
    members, load_cases = len(problem.structure.ends), len(problem.loading.load_case_names)
    quantities = members + problem.structure.fixed.size
    load_case, quantity = np.divmod(np.arange(load_cases * quantities), quantities)
    areas = problem.sizing.catalog.area[design.sections]
    arguments = (design.values, areas, quantity, load_case)
    widths = problem.sizing.catalog.breadth[design.sections]
    derivatives = (solver or solver_for(problem)).differentiate(*arguments, widths)
    forces, moves = np.split(derivatives.reshape(-1, load_cases, quantities), [members], axis=2)

    count = len(design.values)
    lengths = np.zeros((len(derivatives), members))
    by_expanded = length_jacobian(
        span_jacobian(problem), problem.structure.directions(design.values)
    )
    lengths[:count] = (by_expanded @ problem.structure.variables.jacobian(design.values)).T
    volume = lengths @ areas[problem.structure.member_group]
    volume[count : count + len(areas)] = np.bincount(
        problem.structure.member_group, problem.structure.lengths(design.values)
    )
    displacements = (
        moves.reshape(len(derivatives), *problem.loading.loads.shape) * ~problem.structure.fixed
    )
    reactions = (
        moves.reshape(displacements.shape) * problem.structure.fixed
        if problem.limits.feet
        else None
    )
    return Sensitivities(
        problem.sizing.material.density * volume, lengths, forces, displacements, reactions
    )
