"""A score against recordings: searching for its notes, and following it through a performance."""
