"""From readings to estimates: likelihood, information, fitting and simulation."""
