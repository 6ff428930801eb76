"""First derivatives of mass, lengths, forces and displacements, self weight included.

The first axis is the parameter: each geometry variable, per unit of the problem file, and then each
group's area, per m². Under body wind each group's leg width follows, per metre.
The figures that are differentiated are in SI.
"""

from dataclasses import dataclass

import numpy as np

from towerray.mechanics.fast.engine import Analyst, Engine
from towerray.mechanics.fast.layout import span_rates
from towerray.model import Design, Floats, Problem


@dataclass(frozen=True, eq=False)
class Sensitivities:
    mass: Floats  # (parameters,)
    lengths: Floats  # (parameters, members)
    forces: Floats  # (parameters, hypotheses, members), unfactored
    displacements: Floats  # (parameters, hypotheses, nodes, 3)
    reactions: Floats | None  # likewise, if the problem limits them


def differentiate(
    problem: Problem, design: Design, analyst: Analyst | None = None
) -> Sensitivities:
    """Solve K·du = df - dK·u for each parameter, on the one factorisation of K."""
    members, hypotheses = len(problem.ends), len(problem.hypothesis_names)
    quantities = members + problem.fixed.size
    hypothesis, quantity = np.divmod(np.arange(hypotheses * quantities), quantities)
    areas = problem.catalog.area[design.sections]
    arguments = (design.values, areas, quantity, hypothesis)
    widths = problem.catalog.width[design.sections]
    rates = (analyst or Engine(problem)).differentiate(*arguments, widths)
    forces, moves = np.split(rates.reshape(-1, hypotheses, quantities), [members], axis=2)

    count = len(design.values)
    lengths = np.zeros((len(rates), members))
    lengths[:count] = _length_rates(problem, design.values)
    volume = lengths @ areas[problem.member_group]
    volume[count : count + len(areas)] = np.bincount(
        problem.member_group, problem.lengths(design.values)
    )
    displacements = moves.reshape(len(rates), *problem.loads.shape) * ~problem.fixed
    reactions = moves.reshape(displacements.shape) * problem.fixed if problem.foot_limits else None
    return Sensitivities(
        problem.material.density * volume, lengths, forces, displacements, reactions
    )


def _length_rates(problem: Problem, values: Floats) -> Floats:
    """A member lengthens by the change of its span along its own direction."""
    directions = problem.spans(values) / problem.lengths(values)[:, None]
    spans = span_rates(problem).tocoo()
    rates = np.zeros((spans.shape[1], len(directions)))
    np.add.at(rates, (spans.col, spans.row // 3), spans.data * directions.ravel()[spans.row])
    return problem.variables.jacobian(values).T @ rates
