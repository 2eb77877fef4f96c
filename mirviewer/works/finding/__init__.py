"""Finding the works of a collection by their sound."""
