"""Runs instances × configurations × seeds, each in a process of its own, into one results file."""
