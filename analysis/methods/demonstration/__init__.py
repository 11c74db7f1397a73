"""Pass-or-fail tests of a reliability requirement."""
