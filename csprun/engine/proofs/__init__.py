"""Logs a search, and turns the log into a proof. None of it is trusted: csprun/checker checks what it writes."""
