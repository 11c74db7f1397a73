"""Tests that are planned again as their readings come in."""
