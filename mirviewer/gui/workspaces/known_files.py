"""Where each sound was last seen. Its layers outlast its place in the list, and a drive that is away."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mirviewer.common.errors import printable
from mirviewer.gui.layers.annotator import Annotator
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.shell.state import State
from mirviewer.library.recording import Recording
from mirviewer.workspace.model import SavedRecording

_SAME_LENGTH_SECONDS = 0.1


class KnownFiles:
    def __init__(self, state: State, importer: Importer, annotator: Annotator) -> None:
        self._state, self._importer, self._annotator = state, importer, annotator
        self.seen: dict[str, SavedRecording] = {}  # by fingerprint
        self._fingerprints: dict[Path, str] = {}
        state.facts_changed.connect(lambda: self.meet(state.recording))
        annotator.edited.connect(self._meet_annotated)

    def load(self, saved: Sequence[SavedRecording]) -> None:
        bare = [
            SavedRecording(each.path, each.fingerprint, each.size, each.duration, True, each.tuning_hz)
            for each in saved
        ]
        self.seen = {each.fingerprint: each for each in reversed(bare)}
        self._fingerprints = {each.path: each.fingerprint for each in reversed(bare)}

    def at(self, path: Path) -> SavedRecording:
        seen = self.seen.get(self._fingerprints.get(path, ""))
        return SavedRecording(path) if seen is None else seen if seen.path == path else replace(seen, path=path)

    def _meet_annotated(self) -> None:
        """Layers can be carried to a recording that was never shown."""
        if unseen := self._annotator.layers.keys() - self.seen.keys():
            for entry in self._importer.entries.values():
                if entry.recording and entry.recording.fingerprint in unseen:
                    self.meet(entry.recording)

    def meet(self, recording: Recording | None) -> None:
        """A file that was changed in its place, if only in its tags, takes over the layers that it had."""
        if recording is None:
            return
        path, fingerprint, layers = recording.path, recording.fingerprint, self._annotator.layers
        former = self.seen.get(self._fingerprints.get(path, ""))
        self._fingerprints[path] = fingerprint
        seen = self.seen.get(fingerprint) or SavedRecording(path, fingerprint, duration=recording.duration)
        self.seen[fingerprint] = replace(seen, path=path)
        if (
            former
            and former.fingerprint != fingerprint
            and layers.get(former.fingerprint)
            and not layers.get(fingerprint)
        ):
            of_work = self._annotator.store.of_work
            of_work[fingerprint] = of_work.get(former.fingerprint, frozenset())
            self._annotator.load({**layers, fingerprint: layers[former.fingerprint]}, self._annotator.hidden, of_work)
            if abs(former.duration - recording.duration) > _SAME_LENGTH_SECONDS:
                message = "its length has changed since its layers were made, so check that they still fit"
                self._state.noticed.emit(f"{printable(path.name)}: {message}.")
