"""Moved to quantities.py."""

from towerray.model.quantities import celsius as celsius
from towerray.model.quantities import celsius_rise as celsius_rise
from towerray.model.quantities import per_celsius as per_celsius
