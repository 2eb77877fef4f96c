"""Searching for the selection, and the hits."""
