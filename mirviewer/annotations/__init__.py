"""Layers of points and regions, and their file formats."""
