"""Drum hits, their pattern, and the kind of beat."""
