"""The ways of spending a turn, and the portfolio that gives the turns out."""
