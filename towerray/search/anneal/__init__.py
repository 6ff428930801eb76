"""The default method: annealing on a linear model that exact analyses keep honest."""
