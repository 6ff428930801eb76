"""Load codes, which turn a line's data into load cases."""
