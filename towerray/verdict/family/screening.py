from towerray.search.family import screening

__all__ = ["screening"]
