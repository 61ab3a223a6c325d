"""The constraints that list their solutions: tables, and automata."""
