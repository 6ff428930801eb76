"""Carrying runs out: their layout trials, slices and confirmations, as tasks in one queue."""
