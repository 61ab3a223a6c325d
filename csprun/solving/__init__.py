"""One run, from a file or a network to its row: its limits, its verification, and what else can be measured in it."""
