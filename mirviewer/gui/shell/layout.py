"""What a named layout is made of."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Column:
    """Docks from top to bottom, with their shares of the height. Those joined by " + " are tabs.

    A share of 0 is a dock that stays closed until the View menu opens it.
    """

    rows: dict[str, float]
    letters: int = 0  # its width; columns without one share the rest

    @property
    def groups(self) -> list[list[str]]:
        return [row.split(" + ") for row in self.rows]


RECORDINGS = Column({"Recordings": 1}, 34)
