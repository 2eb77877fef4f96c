"""Hits, features and searches as files for others."""
