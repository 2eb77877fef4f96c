"""Noticing damage to an SQLite file, and getting its content back. An "image" is such a file as bytes."""
