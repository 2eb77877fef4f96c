"""The parts of a piece, on up to three levels."""
