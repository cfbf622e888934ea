"""Reproduces published results: `python -m validation`."""
