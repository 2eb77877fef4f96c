"""The same notes in all performances."""
