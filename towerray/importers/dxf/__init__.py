"""Reads a DXF drawing of centre lines. `document.problem_from_drawing` is the way in."""
