"""Finding bars or a motif in recordings."""
