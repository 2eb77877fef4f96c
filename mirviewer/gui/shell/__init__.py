"""The frame of the window, and what all its parts stand on. It names no layout."""
