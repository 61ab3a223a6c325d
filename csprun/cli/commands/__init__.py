"""One command a file. Each parses its flags, calls `csprun.api`, and prints."""
