"""Machine code: numba's output wrapped in tile loops, cached on disk and loaded."""
