"""Variable orders, value orders, weightings and restarts."""
