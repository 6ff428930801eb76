from towerray.api.problems import outline

__all__ = ["outline"]
