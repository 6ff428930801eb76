"""Carrying runs out: the coordinator, its pool of workers, and everything that touches Ray."""
