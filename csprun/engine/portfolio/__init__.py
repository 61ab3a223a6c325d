"""The strategies, which are ways of spending a turn, and the scheduler that gives the turns out."""
