"""A design as an SVG file: beside the start, or with its loose nodes if it is a mechanism."""

import numpy as np

from towerray.errors import InputError, MechanismError
from towerray.mechanics.reference import solve
from towerray.model import Design, Problem
from towerray.outputs.drawing.comparison import design_drawing
from towerray.outputs.drawing.mechanism import mechanism_drawing
from towerray.outputs.drawing.svg_writer import svg_file
from towerray.verdict.check import Check, analysed


def svg_picture(check: Check) -> str:
    """Draw a design, beside the problem's start design if it is another."""
    first, shown = check.basic_tower.problem.start_design(), check.basic_tower.design
    has_its_shape = np.array_equal(first.values, shown.values)
    if has_its_shape and np.array_equal(first.sections, shown.sections):
        return svg_beside(check, None)
    return svg_beside(check, analysed(check.basic_tower.problem, first))


def svg_beside(check: Check, start: Check | None) -> str:
    """Draw a design beside a given start."""
    return svg_file(design_drawing(check, start))


def mechanism_picture(problem: Problem, design: Design) -> str | None:
    """Draw a design that is a mechanism. Return None for any other."""
    try:
        solve(problem, design)
    except MechanismError as error:
        return svg_file(mechanism_drawing(problem, design, error))
    except InputError:  # the check that follows reports it
        return None
    return None
