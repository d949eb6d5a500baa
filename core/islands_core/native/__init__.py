"""How kernels are declared, compiled by numba, and run as machine code without it."""
