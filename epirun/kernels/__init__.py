"""Simulation in Cython: arrays in, arrays out, no GIL and no I/O."""
