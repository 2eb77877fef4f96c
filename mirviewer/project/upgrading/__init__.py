"""Records from what earlier releases have stored."""
