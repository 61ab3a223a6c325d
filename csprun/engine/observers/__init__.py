"""What watches a search, or measures its tree, and changes nothing in it."""
