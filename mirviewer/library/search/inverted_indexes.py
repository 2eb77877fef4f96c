"""The inverted indexes of a store. Each is made when it is first asked for; later only new recordings are quantised."""

import zlib
from contextlib import suppress
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Floats
from mirviewer.common.files import written_atomically
from mirviewer.common.progress import Progress
from mirviewer.features.frames import unit_frames
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.methods import Codebook
from mirviewer.matching.archive import Segment
from mirviewer.matching.codebooks import note_model, quantised, trained_codebook
from mirviewer.matching.inverted_index import InvertedIndex, Postings, index_step

_TRAINING_FRAMES = 40_000

_postings: WeakKeyDictionary[Segment, dict[str, Postings]] = WeakKeyDictionary()


def inverted_index(corpus: Corpus, name: Codebook, progress: Progress) -> InvertedIndex:
    codebook = codebook_of(corpus, name, progress)
    label = f"{name}-{zlib.crc32(codebook.data):08x}"
    segments, postings = corpus.archive.segments, []
    for number, segment in enumerate(segments):
        known = _postings.setdefault(segment, {})
        if label not in known:
            frames = segment.coarse[index_step(corpus.archive)]
            path = corpus.store.folder / f"{segment.name}.{label}"
            codes = _codes(path, frames, codebook, lambda share: progress((number + share) / len(segments)))  # noqa: B023
            known[label] = Postings.of(codes, len(codebook))
        postings.append(known[label])
    return InvertedIndex(codebook, postings)


def codebook_of(corpus: Corpus, name: Codebook, progress: Progress) -> Floats:
    """A trained codebook is kept, unless it has seen little and the library has more than doubled since."""
    if name == "notes":
        return note_model(centred=corpus.choice.kind.scale == "signed")
    levels = [segment.coarse[index_step(corpus.archive)] for segment in corpus.archive.segments]
    path, available = corpus.store.folder / "codebook.npz", sum(map(len, levels))
    with suppress(Exception), np.load(path) as stored:  # numpy reports damage by a dozen different exceptions
        if 2 * stored["frames"] >= min(available, _TRAINING_FRAMES):
            codebook: Floats = stored["vectors"]
            return codebook
    sample = np.concatenate([level[:: -(-available // _TRAINING_FRAMES)] for level in levels])
    codebook = trained_codebook(unit_frames(sample.T.astype(np.float32)).T, progress=progress)
    with suppress(OSError), written_atomically(path) as file:  # if it cannot be kept, it is trained again
        np.savez(file, vectors=codebook, frames=len(sample))
        for obsolete in path.parent.glob("*.trained-*"):
            with suppress(OSError):  # Windows keeps an open file; no search asks for its name again
                obsolete.unlink()
    return codebook


def _codes(path: Path, frames: NDArray[np.int8], codebook: Floats, progress: Progress) -> NDArray[np.uint16]:
    codes = np.zeros(0, np.uint16)
    with suppress(Exception), np.load(path) as stored:  # as above
        codes = stored["codes"]
    if len(codes) < len(frames):
        codes = np.concatenate([codes, quantised(frames[len(codes) :], codebook, progress)])
        with suppress(OSError), written_atomically(path, durable=False) as file:
            np.savez(file, codes=codes)
    return codes[: len(frames)]
