"""Onsets and periodicity."""
