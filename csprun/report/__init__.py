"""Tables, statistics and plots, from rows alone."""
