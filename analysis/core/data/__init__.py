"""Tests, done or planned: readings, their increments, and plans."""
