"""The degradation model: its parameters, increments, time scale, stress and life."""
