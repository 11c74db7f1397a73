"""The best test that a budget can buy."""
