"""Neighbourhoods: what a run of large neighbourhood search keeps of a solution, and what it sets free."""
