"""Catalogs, steel grades, and the options of a group of members."""
