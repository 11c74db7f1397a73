"""Simulated tests: the readings of one, and the fits to many."""
