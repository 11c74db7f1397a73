"""Simulation studies of the fitter itself: whether its intervals cover and its warnings work."""
