"""The rules of presolve, one a file."""
