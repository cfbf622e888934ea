"""Figures and summaries, from tables alone."""
