"""The search for a motif in the notation."""
