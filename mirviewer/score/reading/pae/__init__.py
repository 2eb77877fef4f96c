"""Plaine & Easie, which Verovio's build for Windows does not read."""
