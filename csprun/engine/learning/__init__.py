"""Clause learning. `log` keeps each change's cause, `causes` asks for its `reason`, and `analysis` makes `clauses`."""
