"""Moved to input_limits.py."""

from towerray.files.input_limits import refuse_oversized_file as refuse_oversized_file
from towerray.files.input_limits import refuse_oversized_model as refuse_oversized_model
