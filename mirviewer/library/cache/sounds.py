"""Synthesised sounds as WAV files in the cache."""

import hashlib
import io
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import soundfile

from mirviewer.common.arrays import Floats
from mirviewer.common.files import blaming_writes, written_atomically
from mirviewer.library.cache.features import FeatureCache, recipe_key
from mirviewer.version import __version__


def cached_sound(cache: FeatureCache, name: str, synthesise: Callable[[], Floats], rate: int, title: str = "") -> Path:
    """`name` is a folder and a file, and must tell the sound from all others. A damaged file is made again."""
    path, key = cache.folder.resolve() / name, recipe_key("sound", name, title, __version__)
    with blaming_writes(path):
        found = hashlib.sha256(path.read_bytes()).hexdigest() if path.exists() else ""
        if (entry := cache.load_arrays(key)) and entry["sha256"] == found:
            return path
        sound = io.BytesIO()
        with soundfile.SoundFile(sound, "w", rate, 1, "PCM_16", format="WAV") as file:
            if title:
                file.title = title
            file.write(synthesise())
        if (made := hashlib.sha256(sound.getbuffer()).hexdigest()) != found:  # else it may be playing
            path.parent.mkdir(parents=True, exist_ok=True)
            with written_atomically(path, durable=False) as written:
                written.write(sound.getbuffer())
    with suppress(OSError):  # then it is made again next time
        cache.store_arrays(key, {"sha256": made})
    return path
