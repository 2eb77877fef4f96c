"""Which recordings play the same music."""
