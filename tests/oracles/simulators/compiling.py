"""Numba settings. Python allocates every array, so the loops can skip reference counting."""

from numba import njit

compiled = njit(cache=True, _nrt=False, error_model="numpy")
