"""Playing the shown recording."""
