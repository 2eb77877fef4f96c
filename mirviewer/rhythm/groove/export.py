"""Writing MIDI files and the rhythm skeleton. A file is written whole or not at all, and never over a recording."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import soundfile

from mirviewer.audio.reader import AudioReader
from mirviewer.audio.safe_export import exported_file
from mirviewer.audio.streams import FADE_SECONDS, faded, limited
from mirviewer.common.errors import FileError
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.groove.descriptors import Groove
from mirviewer.rhythm.groove.kit import NO_DRUMS
from mirviewer.rhythm.groove.skeleton import skeleton_blocks
from mirviewer.rhythm.results import Beats

MIDI_SUFFIXES, SKELETON_SUFFIXES = (".mid", ".midi"), (".wav", ".flac")

_SKELETON_MARK = "Rhythm skeleton made by mirviewer"


def export_hits(groove: Groove, beats: Beats, start: float, target: Path) -> None:
    with import_lock:
        from mirviewer.rhythm.groove.midi import hits_as_midi

    if not groove.has_drums:
        raise FileError(target, f"not written: {NO_DRUMS}")
    with _replacing(target, MIDI_SUFFIXES, _is_midi, "a MIDI file") as file:
        hits_as_midi(groove.drums, beats, start).save(file=file)


def export_pattern(groove: Groove, target: Path) -> None:
    with import_lock:
        from mirviewer.rhythm.groove.midi import pattern_as_midi

    if groove.pattern is None or not groove.pattern.fold.core.any():
        raise FileError(target, f"not written: {groove.pattern_problem}")
    with _replacing(target, MIDI_SUFFIXES, _is_midi, "a MIDI file") as file:
        pattern_as_midi(groove.pattern).save(file=file)


def export_skeleton(
    recording: Path, span: tuple[float, float] | None, target: Path, progress: Progress = no_progress
) -> None:
    """Mono, at the recording's sample rate."""

    def is_replaceable(path: Path) -> bool:
        return not path.samefile(recording) and _is_skeleton(path)

    with (
        AudioReader(recording) as reader,
        _replacing(target, SKELETON_SUFFIXES, is_replaceable, "an earlier skeleton") as file,
    ):
        rate, (start, end) = reader.info.sample_rate, span or (0, reader.info.duration)
        blocks = reader.blocks(round(start * rate))
        blocks = limited(blocks, round(end * rate) - round(start * rate)) if span else blocks
        with soundfile.SoundFile(file.fileno(), "w", rate, 1, "PCM_16", format=target.suffix[1:], closefd=False) as out:
            out.comment = _SKELETON_MARK
            written = 0
            for block in faded(skeleton_blocks(blocks, rate), round(FADE_SECONDS * rate), channels=2):
                progress(min(written / max((end - start) * rate, 1), 1))
                out.write(block[:, 0])
                written += len(block)
        if not written:
            raise FileError(recording, "the passage holds no sound")


@contextmanager
def _replacing(
    target: Path, suffixes: tuple[str, ...], is_replaceable: Callable[[Path], bool], kind: str
) -> Iterator[BinaryIO]:
    def check(path: Path) -> None:
        if not (path.is_file() and is_replaceable(path)):
            raise FileError(path, f"it exists and is not {kind}, so it is left alone; choose another name")

    if target.suffix.lower() not in suffixes:
        raise FileError(target, f"not written: its name must end in {' or '.join(suffixes)}")
    try:
        with exported_file(target, check) as file:
            yield file
    except soundfile.LibsndfileError as error:
        raise FileError(target, f"not written: {error.error_string.rstrip('.').lower()}; is the disk full?") from error


def _is_midi(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"MThd", b"")


def _is_skeleton(path: Path) -> bool:
    try:
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            return bool(sound.comment == _SKELETON_MARK)
    except soundfile.LibsndfileError:
        return False
