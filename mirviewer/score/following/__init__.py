"""Where a score lies in a recording."""
