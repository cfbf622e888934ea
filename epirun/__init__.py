"""Exact, fast experiments with non-Markovian epidemics on networks."""

__version__ = "0.1.0"
