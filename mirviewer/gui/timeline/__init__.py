"""The time axis that panels share, with the bars, beats and layers drawn over it."""
