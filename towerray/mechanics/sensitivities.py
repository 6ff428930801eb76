"""First derivatives of mass, lengths, forces and displacements, self weight included.

The first axis is the parameter: each geometry variable, per unit of the problem file, and then each
group's area, per m². The figures that are differentiated are in SI.
"""

from dataclasses import dataclass

import numpy as np

from towerray.mechanics.engine import Analyst, Engine
from towerray.mechanics.layout import span_rates
from towerray.model import Design, Floats, Problem


@dataclass(frozen=True, eq=False)
class Sensitivities:
    mass: Floats  # (parameters,)
    lengths: Floats  # (parameters, members)
    forces: Floats  # (parameters, hypotheses, members), unfactored
    displacements: Floats  # (parameters, hypotheses, nodes, 3)


def differentiate(
    problem: Problem, design: Design, analyst: Analyst | None = None
) -> Sensitivities:
    """Solve K·du = df - dK·u for each parameter, on the one factorisation of K."""
    members, hypotheses = len(problem.ends), len(problem.hypothesis_names)
    quantities = members + problem.fixed.size
    hypothesis, quantity = np.divmod(np.arange(hypotheses * quantities), quantities)
    areas = problem.catalog.area[design.sections]
    rates = (analyst or Engine(problem)).differentiate(design.values, areas, quantity, hypothesis)
    forces, moves = np.split(rates.reshape(-1, hypotheses, quantities), [members], axis=2)

    lengths = _length_rates(problem, design.values)
    volume = lengths @ areas[problem.member_group]
    volume[len(design.values) :] = np.bincount(problem.member_group, problem.lengths(design.values))
    displacements = moves.reshape(len(rates), *problem.loads.shape)
    return Sensitivities(problem.material.density * volume, lengths, forces, displacements)


def _length_rates(problem: Problem, values: Floats) -> Floats:
    """A member lengthens by the change of its span along its own direction."""
    directions = problem.spans(values) / problem.lengths(values)[:, None]
    spans = span_rates(problem).tocoo()
    rates = np.zeros((len(values) + len(problem.group_names), len(directions)))
    np.add.at(rates, (spans.col, spans.row // 3), spans.data * directions.ravel()[spans.row])
    return rates
