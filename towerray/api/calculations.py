from towerray.api.problems import explain

__all__ = ["explain"]
