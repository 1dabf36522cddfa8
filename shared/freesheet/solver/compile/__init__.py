"""All that touches numba's insides: compiling, caching and passing state to kernels."""
