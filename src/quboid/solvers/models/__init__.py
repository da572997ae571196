"""Solving constrained models: local search, the exact engines, and the route through a QUBO."""
