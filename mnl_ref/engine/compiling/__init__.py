"""How the kernels become machine code: numba's settings, the cache on disk, and vector types."""

WIDTH = 8  # the numbers in a vector
