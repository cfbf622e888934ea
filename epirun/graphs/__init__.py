"""Generators, readers and the spectrum of one CSR graph."""
