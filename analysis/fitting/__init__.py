"""The fit that users get: the choice of model, its warnings, its summary and its saved form."""
