"""Annealing chains: their state, their methods, and the function that advances them."""
