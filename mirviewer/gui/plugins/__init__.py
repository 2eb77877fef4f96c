"""Running Vamp plug-ins from the window."""
