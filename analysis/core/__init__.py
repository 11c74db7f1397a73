"""The science that every chapter shares. The book's reference gives a reading order."""
