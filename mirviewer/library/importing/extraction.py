"""The work that reads audio. It knows no library, so it can run here or on another machine."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

from mirviewer.audio.reader import AudioReader
from mirviewer.audio.tags import read_tags
from mirviewer.common.progress import Progress
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import FEATURES, FeatureChoice, choose_feature
from mirviewer.features.feature import Feature
from mirviewer.library.importing.limits import refuse_oversize_recording
from mirviewer.library.recording import Recording

Result = TypeVar("Result")

_HASH_BLOCK = 1 << 22


class Runner(Protocol):
    """Calls `work(path, *arguments, progress)` somewhere, and waits for it."""

    def __call__(self, work: Callable[..., Result], path: Path, *arguments: Any, progress: Progress) -> Result: ...


def run_here(work: Callable[..., Result], path: Path, *arguments: Any, progress: Progress) -> Result:
    return work(path, *arguments, progress)


@dataclass(frozen=True, eq=False)
class Extraction:
    recording: Recording
    features: dict[FeatureChoice, Feature]


def identify(path: Path, choice: FeatureChoice, progress: Progress) -> str:
    """The fingerprint of a file that can be analysed."""
    with AudioReader(path) as reader:  # refuses the unusable and the overlong before gigabytes are hashed
        refuse_oversize_recording(path, reader.info.duration, choice)
    return fingerprint_of(path, progress)


def fingerprint_of(path: Path, progress: Progress) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(_HASH_BLOCK):
            progress(0)
            digest.update(block)
    return digest.hexdigest()


def extract(
    path: Path, fingerprint: str, manual_tuning_hz: float | None, choice: FeatureChoice, progress: Progress
) -> Extraction:
    return extract_from(Analysis(path, progress=progress), path, fingerprint, manual_tuning_hz, choice)


def extract_from(
    analysis: Analysis, path: Path, fingerprint: str, manual_tuning_hz: float | None, choice: FeatureChoice
) -> Extraction:
    """The chosen feature and, as decoding is most of the work, those that are stored at import."""
    analysis.given_tuning_hz = manual_tuning_hz
    choices = [choose_feature(name) for name, kind in FEATURES.items() if kind.stored_at_import]
    features = {each: each.kind.compute(analysis, each.settings) for each in choices}
    info = analysis.info
    if choice not in features:
        refuse_oversize_recording(path, info.duration, choice)  # the header may have said less
        features[choice] = choice.kind.compute(analysis, choice.settings)
    sound = (info.duration, info.sample_rate, info.channels, read_tags(path, info.tags))
    tunings = (analysis.estimated_tuning_hz, manual_tuning_hz)
    facts = (*sound, *tunings, analysis.warning, analysis.tuning_curve, analysis.sound_hash)
    return Extraction(Recording(path, fingerprint, *facts), features)


def extract_further(path: Path, recording: Recording, choice: FeatureChoice, progress: Progress) -> Extraction:
    """One more feature of a recording whose tuning is known."""
    refuse_oversize_recording(path, recording.duration, choice)
    by_hand, estimate = recording.manual_tuning_hz, recording.estimated_tuning_hz
    analysis = Analysis(path, tuning_hz=by_hand, estimate_hz=estimate, progress=progress)
    return Extraction(recording, {choice: choice.kind.compute(analysis, choice.settings)})
