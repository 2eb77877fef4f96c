"""Layers from files, to files, and to other performances."""
