"""Draws a tower for a file that has only a `line`."""
