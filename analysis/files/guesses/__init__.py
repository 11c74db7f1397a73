"""Checks of what the reader guessed against the numbers themselves."""
