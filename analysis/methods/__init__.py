"""Heavier methods, each built on the core."""
