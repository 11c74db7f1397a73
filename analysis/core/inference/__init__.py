"""From data to parameters: likelihood, information, estimates and confidence intervals."""
