"""Drawings of a structure, for pages, pictures and CAD."""
