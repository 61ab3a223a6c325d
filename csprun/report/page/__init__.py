"""The page of `report --html`. `data` is what its scripts draw from, and `building` puts the one file together."""
