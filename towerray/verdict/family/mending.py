from towerray.search.family import mended

__all__ = ["mended"]
