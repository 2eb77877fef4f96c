"""The user's own words for the titles, legends and names in figures."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from mirviewer.gui.shell.history import Histories


class Wording:
    """Called with a text, it gives the user's version while a figure is drawn, and otherwise the text itself."""

    def __init__(self, histories: Histories) -> None:
        self.own: dict[str, str] = {}  # by the program's text
        self._met: dict[str, None] | None = None
        self._histories = histories

    def __call__(self, text: str) -> str:
        if self._met is None or not text:
            return text
        self._met[text] = None
        return self.own.get(text, text)

    def change(self, text: str, own: str) -> None:
        """Typing in one field is one step."""
        self._replace("Change a Figure's Text", {**self.own, text: own}, ("wording", text))

    def reset(self) -> None:
        self._replace("Reset the Figures' Texts", {}, None)

    @contextmanager
    def applied(self, met: dict[str, None]) -> Iterator[None]:
        """The program's texts are gathered as the keys of `met`."""
        outer, self._met = self._met, met
        try:
            yield
        finally:
            self._met = outer

    def _replace(self, step: str, own: dict[str, str], gesture: object) -> None:
        if own != self.own:
            change, revert = (partial(setattr, self, "own", each) for each in (own, self.own))
            self._histories.active.do(step, change, revert, gesture=gesture)
