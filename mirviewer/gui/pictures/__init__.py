"""Waveform, spectrogram, feature and tempogram of the shown recording."""
