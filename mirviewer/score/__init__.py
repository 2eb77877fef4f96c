"""Notes, bars and repeats from notation."""
