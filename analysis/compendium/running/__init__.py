"""Running a notebook with other parameters, and saving the result."""
