"""A piece of work in one file: a list of recordings, the records about them, and settings."""
