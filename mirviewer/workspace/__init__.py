"""A piece of work in one file: recordings, layers, queries, marks and settings."""
