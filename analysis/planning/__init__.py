"""Before the test: plans, the criteria that rank them, and the search for the best."""
