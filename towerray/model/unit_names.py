"""Moved to units.py."""

from towerray.model.units import with_plain_signs as with_plain_signs
