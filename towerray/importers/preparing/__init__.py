"""Finds the groups, roles, wind faces and shape variables of a truss given node by node."""
