"""Opening a workspace: with the changes that were not saved, and with its recordings wherever they are now."""

from dataclasses import dataclass, replace
from pathlib import Path

from mirviewer.common.errors import FileError, printable
from mirviewer.common.progress import Progress
from mirviewer.common.words import counted
from mirviewer.library.library import Library
from mirviewer.project.upgrading.settings import with_former_drums
from mirviewer.project.workspace import relocation
from mirviewer.project.workspace.model import Workspace
from mirviewer.project.workspace.reading import account_of_losses, read_workspace
from mirviewer.project.workspace.recovery import Recovery


@dataclass(frozen=True)
class OpenWorkspace:
    path: Path
    content: Workspace  # as it was opened or last saved here
    saved: Workspace  # as the file had it then
    recovery: Recovery
    is_modified: bool = False
    message: str = ""


def open_workspace(library: Library, path: Path, progress: Progress) -> OpenWorkspace:
    """Raises `FileError`."""
    recovery, saved, problem = Recovery(library.home, path), None, None
    try:
        saved = read_workspace(path)
    except FileError as error:
        problem = error
    recovered, damage = recovery.take_over(saved)
    if (content := recovered or saved) is None:
        raise problem or FileError(path, "it cannot be read")
    news = "Changes that were not saved are back. File ▸ Workspace ▸ Revert drops them."
    message = f"{damage} {news if recovered else account_of_losses(path, content)}".strip()
    content = with_former_drums(content, library.home)
    opened = OpenWorkspace(path, content, saved or Workspace(), recovery, bool(recovered), message)
    if lost := relocation.missing(content.recordings):
        folders = relocation.guessed_folders(lost, path.parent)
        return _moved(opened, relocation.find_again(lost, library, folders, progress, relocation.MOST_GUESSED_FILES))
    return opened


def located(library: Library, opened: OpenWorkspace, folder: Path, progress: Progress) -> OpenWorkspace:
    """With the missing recordings that are in that folder. Raises `FileError` if there are none."""
    lost = relocation.missing(opened.content.recordings)
    if not (moves := relocation.find_again(lost, library, [folder], progress)):
        raise FileError(folder, "none of the missing recordings is in it" if lost else "nothing is missing")
    return _moved(replace(opened, message=""), moves)


def _moved(opened: OpenWorkspace, moves: dict[Path, Path]) -> OpenWorkspace:
    lost = [each for each in relocation.missing(opened.content.recordings) if each.path not in moves]
    sentences = [opened.message, f"Found {counted(len(moves), 'moved recording')} again." if moves else ""]
    if lost:
        more = f" and {len(lost) - 1:,} more" if len(lost) > 1 else ""
        advice = "Your work is kept; File ▸ Workspace ▸ Locate Missing Recordings looks in a folder that you name."
        sentences.append(f"Not found: {printable(lost[0].path.name)}{more}. {advice}")
    content, message = opened.content.with_moves(moves), " ".join(filter(None, sentences))
    return replace(opened, content=content, is_modified=opened.is_modified or bool(moves), message=message)
