"""The pitch curve over the spectrogram."""
