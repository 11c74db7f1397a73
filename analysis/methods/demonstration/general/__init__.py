"""Demonstrations under the general model, and those that take the scatter from the units."""
