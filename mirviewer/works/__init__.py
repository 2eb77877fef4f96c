"""Which recordings play the same piece, and how their performances compare."""
