"""Gives a result its picture in a notebook."""

from importlib import import_module


class Pictured:
    def _repr_html_(self) -> str:
        # Loaded by name, and only when a notebook asks: no verdict may depend on drawing code.
        return str(import_module("towerray.outputs.live.notebook").html_of(self))
