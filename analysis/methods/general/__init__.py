"""Estimation for the general model, in which a unit's increments are not independent."""
