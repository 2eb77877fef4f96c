"""One level of the form."""

from collections.abc import Sequence
from dataclasses import replace

from mirviewer.annotations.form import LAYER_NAME, form_layer
from mirviewer.annotations.layers import Item
from mirviewer.form import editing
from mirviewer.form.model import Form, is_letter
from mirviewer.library.recording import Recording
from mirviewer.project.answers.form import SaidForm
from mirviewer.project.forms import forgetting, keeping
from mirviewer.project.lanes.lane import FoundLane
from mirviewer.project.layers import Layers
from mirviewer.project.records import Change

_USUAL_NAMES = ("intro", "verse", "chorus", "bridge", "coda")


class FormLane(FoundLane):
    noun, advice = "part", "A first name, such as verse, goes to all that are alike; a later one to this part alone"

    def __init__(
        self, layers: Layers, recording: Recording, said: Sequence[SaidForm], found: Form, form: Form, level: int
    ) -> None:
        self.form, self.level, self.parts = form, level, form[level - 1]
        layer = replace(form_layer((self.parts,)), name=f"{LAYER_NAME} {level}" if level > 1 else LAYER_NAME)
        super().__init__(layers, recording, layer, [each.is_corrected for each in self.parts])
        self._said, self._found = said, found

    def siblings(self, row: int) -> list[int]:
        """The rows of the parts that are like it, its own among them."""
        own = self.parts[row]
        return [other for other, each in enumerate(self.parts) if each.family == own.family and own.is_music] or [row]

    def offers(self, row: int) -> list[str]:
        own, families = self.parts[row], [each.family for each in self.parts if each.is_music]
        return list(dict.fromkeys([own.label, *families, *_USUAL_NAMES * is_letter(own.label)]))

    def keeping(self, form: Form) -> list[Change]:
        return keeping(self._layers, self._recording, self._said, form)

    def naming(self, rows: Sequence[int], text: str) -> list[Change]:
        if not text.strip():
            return self.giving_back(rows)
        return self.keeping(editing.named(self.form, self.level, rows, text))

    def _setting(self, rows: Sequence[int], items: Sequence[Item]) -> list[Change]:
        form, pairs = self.form, list(zip(rows, items, strict=True))
        for row, item in (each for each in pairs if each[1].label != self.parts[each[0]].label):
            form = editing.named(form, self.level, [row], item.label) if item.label.strip() else form
        form = editing.confirmed(form, self.level, rows)
        moves = {
            former: time
            for row, item in pairs
            for former, time in ((self.parts[row].start, item.start), (self.parts[row].end, item.end))
            if abs(time - former) > 1e-6
        }
        for former, time in sorted(moves.items(), key=lambda move: move[0] * (1 if move[1] < move[0] else -1)):
            form = editing.moved(form, former, time)  # the foremost first, so that none passes over another
        return self.keeping(form)

    def _giving_back(self, rows: Sequence[int]) -> list[Change]:
        parts, found = self.parts, self._found or editing.blank(self._recording.duration)
        theirs = found[min(self.level, len(found)) - 1]
        for own in (self.parts[row] for row in rows):
            within = [each for each in theirs if each.start < own.end and each.end > own.start]
            if 2 * (within[-1].end - within[0].start) < 3 * (own.end - own.start):  # its borders too
                parts = editing.laid_over(parts, within)
            else:
                parts = editing.laid_over(parts, editing.laid_over([own], within))
        form = editing.in_step([*self.form[: self.level - 1], parts, *self.form[self.level :]])
        if any(each.is_corrected for level in form for each in level):
            return self.keeping(form)
        return forgetting(self._layers, self._said) or self.keeping(form)
