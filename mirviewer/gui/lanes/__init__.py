"""Bars, beats, chords, keys and the user's own layers: their lanes, and correcting them."""
