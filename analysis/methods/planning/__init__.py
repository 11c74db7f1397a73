"""Before the test: the criteria that rank plans, and the best allocation."""
