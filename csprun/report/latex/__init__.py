"""Tables in LaTeX, made to fit the width of a page."""
