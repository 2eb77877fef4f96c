"""One line's pitch through time, and the search for a tune that is sung."""
