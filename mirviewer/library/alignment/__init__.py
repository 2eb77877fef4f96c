"""Which moment of one recording answers to which of another, in seconds."""
