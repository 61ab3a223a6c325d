"""A constraint network as plain data, and the checker of its solutions."""
