"""Noticing damage to a store, and getting its content back. An "image" is a file's content as bytes."""
