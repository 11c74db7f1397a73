"""Reading what users hand in, and writing the folders they ask for."""
