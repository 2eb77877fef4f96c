"""Recordings that sound alike."""
