"""Finding a passage in analysed recordings, in seconds."""
