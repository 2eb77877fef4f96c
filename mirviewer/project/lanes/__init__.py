"""What the program has found, as layers whose edits become corrections."""
