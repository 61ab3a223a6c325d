"""Tasks on a resource, and boxes that may not overlap."""
