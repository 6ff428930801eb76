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
    """One row for each value, with that value stepped along the imaginary axis."""
    return values + 1j * COMPLEX_STEP * np.eye(len(values))
