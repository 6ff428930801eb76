"""Nodes, members and variables, from either form of a file."""
