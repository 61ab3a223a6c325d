"""The constraints on a list as a whole: circuits, channels and orders."""
