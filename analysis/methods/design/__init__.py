"""What a design review asks of a plan: its precision, and its sensitivity."""
