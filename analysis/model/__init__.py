"""The one degradation model: laws, stress scales, clocks, the process and its lifetime."""
