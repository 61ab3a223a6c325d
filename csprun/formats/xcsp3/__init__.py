"""Reads XCSP3-core."""
