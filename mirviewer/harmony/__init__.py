"""Chords and keys."""
