"""Measurements of speed and of the weights reached. See docs/benchmarks.md."""
