"""From a file's bytes to a table of readings, however it was laid out and saved."""
