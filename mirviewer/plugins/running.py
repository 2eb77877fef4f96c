"""Running a plug-in on a recording, which is read here and streamed to the child process."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mirviewer.audio.reader import AudioReader
from mirviewer.common.arrays import Floats
from mirviewer.common.child_process import ChildError
from mirviewer.common.errors import FileError
from mirviewer.common.progress import Progress, no_progress
from mirviewer.plugins.layers import LayerCollector
from mirviewer.plugins.model import PluginRequest, PluginResult
from mirviewer.plugins.pictures import PictureCollector
from mirviewer.plugins.process import PluginProcess

PATIENCE_SECONDS = 60  # for one second of sound
_READING_SHARE = 0.95


def run_request(path: Path, request: PluginRequest, progress: Progress = no_progress) -> PluginResult:
    """Raises `FileError`, also if the plug-in crashes or hangs, and `PluginError` without the host."""
    with AudioReader(path) as reader, PluginProcess() as process:
        try:
            return _run(reader, process, request, progress)
        except ChildError as error:
            raise FileError(path, f"the plug-in {request.plugin.title} {error}") from None


def _run(reader: AudioReader, process: PluginProcess, request: PluginRequest, progress: Progress) -> PluginResult:
    info, seconds = reader.info, 0.0

    def call(function: str, *arguments: object, patience: float = PATIENCE_SECONDS) -> Any:
        share = _READING_SHARE * min(1, seconds / info.duration) if info.duration else 0
        progress(share)
        name = f"{__package__}.host:{function}"
        return process.call(name, *arguments, progress=lambda _: progress(share), patience=patience)

    asked = (request.plugin.name, request.output.identifier, dict(request.settings))
    output, rate = call("begin", *asked, info.sample_rate, info.channels)
    collector = PictureCollector(output, rate) if output.kind == "picture" else LayerCollector(request.title, output)
    for samples in _seconds_of(reader):
        collector.add(call("feed", samples))
        seconds += len(samples) / info.sample_rate
    collector.add(call("finish", patience=round(PATIENCE_SECONDS + seconds)))  # many do all their work only now
    return PluginResult(
        request.title,
        output.unit,
        round(seconds, 6),
        info.sample_rate,
        collector.layer() if isinstance(collector, LayerCollector) else None,
        collector.picture() if isinstance(collector, PictureCollector) else None,
        tuple(filter(None, (collector.remark, reader.warning))),
    )


def _seconds_of(reader: AudioReader) -> Iterator[Floats]:
    """Blocks of at most a second, so that a slow plug-in is not taken for one that hangs."""
    for block in reader.blocks():
        for first in range(0, len(block), reader.info.sample_rate):
            yield block[first : first + reader.info.sample_rate]
