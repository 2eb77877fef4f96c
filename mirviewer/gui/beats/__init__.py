"""Onsets, beats and meter of the shown recording, for the layouts that build on them."""
