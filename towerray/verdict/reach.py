from towerray.search.aims import reachable_targets, search_aims

__all__ = ["reachable_targets", "search_aims"]
