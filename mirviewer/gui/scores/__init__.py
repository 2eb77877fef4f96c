"""Linked scores and where they lie in the recordings, for every layout."""
