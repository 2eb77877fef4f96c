"""Following two versions of the same music note by note."""
