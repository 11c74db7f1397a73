"""Hu, Lee and Tang (2015): two stress levels are enough for a Wiener process with linear drift."""
