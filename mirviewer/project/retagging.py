"""Reading tags again in a code page that the user names. The result is the user's names; the library's stay."""

from collections.abc import Sequence

from mirviewer.audio.info import Tags
from mirviewer.audio.tags import WESTERN, read_tags
from mirviewer.common.errors import FileError, cause_of
from mirviewer.common.progress import Progress, no_progress
from mirviewer.library.recording import Recording

CODE_PAGES = {
    WESTERN: "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "koi8_r": "Cyrillic (KOI8-R)",
    "cp866": "Cyrillic (DOS)",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1258": "Vietnamese",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
    "mac_roman": "Western European (Mac)",
    "utf-8": "Unicode (UTF-8)",
}


def names_in_code_page(recording: Recording, code_page: str) -> dict[str, str]:
    """By field, the names whose letters depend on a code page. Raises `FileError` if the file is away."""
    try:
        recording.path.open("rb").close()
    except OSError as error:
        raise FileError(recording.path, cause_of(error)) from error
    # Two code pages that share no letter tell those names from the ones in Unicode or ASCII.
    chosen, one, other = (vars(read_tags(recording.path, Tags(), each)) for each in (code_page, "latin-1", "cp855"))
    return {name: text for name, text in chosen.items() if one[name] != other[name]}


def names_of_all(
    recordings: Sequence[Recording], code_page: str, progress: Progress = no_progress
) -> dict[str, dict[str, str]]:
    """By the recording's id."""
    names = {}
    for done, each in enumerate(recordings):
        progress(done / len(recordings))
        names[each.id] = names_in_code_page(each, code_page)
    return names
