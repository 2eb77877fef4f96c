"""The performances of a work on one axis."""
