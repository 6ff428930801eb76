"""The public functions. `towerray/__init__.py` lists them."""
