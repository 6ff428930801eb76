"""Temporary."""

from towerray.outputs.formats.picture import mechanism_picture  # noqa: F401
