"""Scores in the library: read once, followed through recordings, and sounded."""
