"""Recordings ready to be searched with one feature."""

import os
from collections.abc import Sequence

import numpy as np

from mirviewer.features.catalogue import FeatureChoice, choose_feature
from mirviewer.library.cache.search_index import SearchIndex
from mirviewer.library.recording import Recording


class Corpus:
    """Those of the `wanted` recordings that the store holds. It stays valid whatever is added or removed later."""

    def __init__(self, index: SearchIndex, wanted: Sequence[Recording], choice: FeatureChoice) -> None:
        self.choice, self.store = choice, index.store_of(choice)
        self.notes_of = index.store_of(choose_feature()).notes
        self.archive, self.recordings = self.store.archive(wanted)
        self.number_of = {recording.path: number for number, recording in enumerate(self.recordings)}
        self.seconds = sum(recording.duration for recording in self.recordings)
        self._fingerprints = np.array([recording.fingerprint for recording in self.recordings], "S")
        # By fingerprint, so that adding or removing a recording hardly changes a sample taken from the front.
        self.shuffled = np.argsort(self._fingerprints, kind="stable")

    def own_number(self, recording: Recording) -> int:
        """Of the same file, also by way of a link; −1 if it is not here."""
        first, stop = (
            np.searchsorted(self._fingerprints, recording.fingerprint.encode(), side, self.shuffled)
            for side in ("left", "right")
        )
        copies: list[int] = self.shuffled[first:stop].tolist()
        place = os.path.realpath(recording.path)
        return next((number for number in copies if os.path.realpath(self.recordings[number].path) == place), -1)
