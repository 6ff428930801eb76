"""Numba's cache, and the SIMD types of the kernels."""
