"""The drawing that panels share."""
