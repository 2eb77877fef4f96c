"""Every note of a performance: its onset, end, level, intonation and vibrato."""
