"""Pictures of a search, from its recording."""
