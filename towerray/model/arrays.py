"""The array types, and the complex step that differentiates formulas on them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
AXES = "xyz"
COMPLEX_STEP = 1e-30


def complex_steps(values: Floats) -> Any:
    """Return n copies of n values, where row i has value i stepped along the imaginary axis.

    For an analytic f, `f(row).imag / COMPLEX_STEP` is the derivative to that value, to rounding.
    """
    return values + 1j * COMPLEX_STEP * np.eye(len(values))
