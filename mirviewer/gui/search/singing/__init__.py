"""Searching by singing into the microphone."""
