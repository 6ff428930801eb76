"""The limits that belong to no one member, each in a module of its own: see `registry.py`."""
