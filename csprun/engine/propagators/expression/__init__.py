"""Expressions, logic, and functions of a few variables."""
