"""From a structure's three dimensions to the two of a drawing."""

import numpy as np

from towerray.model import Flags, Floats


def upright(vectors: Floats, dimensions: int) -> Floats:
    """Return the vectors with z up: a plane truss stands in the x-z plane."""
    if dimensions == 2:
        return vectors[..., [0, 2, 1]]
    return vectors


def projected(points: Floats, turn: float = 0, tilt: float = 0) -> Floats:
    """Return (right, down), seen from `turn` degrees round the z axis and `tilt` degrees above."""
    a, b = np.radians([turn, tilt])
    right = [np.cos(a), np.sin(a), 0]
    down = [np.sin(a) * np.sin(b), -np.cos(a) * np.sin(b), -np.cos(b)]
    return points @ np.array([right, down]).T


def supported_nodes(fixed: Flags, dimensions: int) -> list[int]:
    """Return the nodes that a support holds in any of the structure's own directions."""
    return list(np.flatnonzero(fixed[:, :dimensions].any(axis=1)).tolist())
