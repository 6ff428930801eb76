from towerray.problem.site import Site

__all__ = ["Site"]
