"""The solvers. `solve.py` is the way in, and `kernels/` holds the compiled loops."""
