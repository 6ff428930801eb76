"""TEMPORARY, until the callers have moved."""

from towerray.problem.built import built_from

__all__ = ["built_from"]
