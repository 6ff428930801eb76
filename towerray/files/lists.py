"""Moved to fields.py."""

from towerray.files.fields import one_or_list as one_or_list
