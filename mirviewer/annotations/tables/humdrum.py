"""Humdrum files with a spine of times, as studies of performances have them."""

from mirviewer.annotations.tables.names import meaning_of


def data_records(lines: list[str]) -> list[str]:
    """The header and the lines with a time; the others become blank. Any other file is returned as it is."""
    header = next((line for line in lines if line.strip() and not line.startswith("!")), "")
    names = header.strip().split("\t")
    if not all(map(is_spine, names)):
        return lines
    timed = [at for at, name in enumerate(names) if (meaning := meaning_of(name)) and meaning[0].role == "time"]
    return [line if line is header else _data(line, timed[:1]) for line in lines]


def is_spine(name: str) -> bool:
    return name.startswith("**") and not name.endswith("*")


def _data(line: str, timed: list[int]) -> str:
    cells = ["" if cell == "." else cell for cell in line.rstrip("\n").split("\t")]
    is_data = not line.startswith(("!", "*", "=")) and all("".join(cells[at : at + 1]) for at in timed)
    return "\t".join(cells) * is_data + "\n"
