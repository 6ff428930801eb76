"""Temporary."""

from towerray.outputs.drawing.viewer_data import drawing_data  # noqa: F401
