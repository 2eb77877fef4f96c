"""Annotation layers, which every layout shows and can edit."""
