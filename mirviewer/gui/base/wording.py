"""The user's own words for the titles, legends and names in figures."""

from collections.abc import Iterator
from contextlib import contextmanager


class Wording:
    """Called with a text, it gives the user's version while a figure is drawn, and otherwise the text itself."""

    def __init__(self) -> None:
        self.own: dict[str, str] = {}  # by the program's text
        self._met: dict[str, None] | None = None

    def __call__(self, text: str) -> str:
        if self._met is None or not text:
            return text
        self._met[text] = None
        return self.own.get(text, text)

    @contextmanager
    def applied(self, met: dict[str, None]) -> Iterator[None]:
        """The program's texts are gathered as the keys of `met`."""
        outer, self._met = self._met, met
        try:
            yield
        finally:
            self._met = outer
