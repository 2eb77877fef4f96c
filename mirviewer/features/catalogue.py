"""Every feature by name. Menus, settings forms, the command line and cache keys all come from here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from mirviewer.features.amplitude import amplitude
from mirviewer.features.analysis import Analysis
from mirviewer.features.binning import BinningSettings, ShapeSettings, band_edges, binning
from mirviewer.features.chroma import RobustSettings, cens, chroma, robust_chroma
from mirviewer.features.energy_statistics import CensSettings, ClassicCensSettings, energy_statistics
from mirviewer.features.feature import FRAME_RATE, Feature, Transposition
from mirviewer.features.kind import FeatureKind
from mirviewer.features.log_pitch import LogPitchSettings, log_pitch
from mirviewer.features.mfcc import MfccSettings, mfcc, reconstructed_mfcc
from mirviewer.features.settings import Settings, with_changes
from mirviewer.features.stft import BIN_HZ, spectrum

__all__ = ["DEFAULT_FEATURE", "FEATURES", "FeatureChoice", "FeatureKind", "choose_feature"]

DEFAULT_FEATURE = "robust"
_BYTES_PER_VALUE = 4


def _rows(count: int) -> Callable[[Any], float]:
    return lambda settings: count * FRAME_RATE / getattr(settings, "step", 1)


def _preset(title: str, explanation: str, bands: BinningSettings, transposition: Transposition = None) -> FeatureKind:
    def compute(analysis: Analysis, settings: ShapeSettings) -> Feature:
        return binning(analysis.excerpts(), replace(bands, shape=settings.shape), analysis.tuning_hz)

    return FeatureKind(
        title,
        explanation,
        ShapeSettings(),
        compute,
        values_per_second=_rows(len(band_edges(bands))),
        scale="decibels",
        transposition=transposition,
    )


FEATURES = {
    "robust": FeatureKind(
        "Robust chroma",
        "Which pitch classes stand out, with the instrument's colour and the prevailing key taken away. "
        "The best choice for finding the same music in another scoring.",
        RobustSettings(),
        lambda analysis, settings: robust_chroma(analysis.pitch, settings),
        values_per_second=_rows(12),
        scale="signed",
        is_chroma=True,
        stored_at_import=True,
        transposition="rotate",
    ),
    "chroma": FeatureKind(
        "Chroma",
        "How the energy is shared among the twelve pitch classes, all octaves folded together.",
        Settings(),
        lambda analysis, settings: chroma(analysis.pitch),
        values_per_second=_rows(12),
        is_chroma=True,
        stored_at_import=True,
        transposition="rotate",
    ),
    "cens": FeatureKind(
        "CENS",
        "Chroma, coarsely graded and averaged over seconds (chroma energy normalised statistics). "
        "It shows the harmony and hides ornaments and articulation.",
        CensSettings(),
        lambda analysis, settings: cens(analysis.pitch, settings),
        values_per_second=_rows(12),
        is_chroma=True,
        stored_at_import=True,
        transposition="rotate",
    ),
    "pitch": FeatureKind(
        "Pitch",
        "The energy at each of the piano's 88 keys.",
        Settings(),
        lambda analysis, settings: analysis.pitch,
        values_per_second=_rows(88),
        scale="decibels",
        stored_at_import=True,
        transposition="move",
    ),
    "log-pitch": FeatureKind(
        "Log-pitch",
        "How far each key stands out from the general level, so that soft notes count as well as loud ones. "
        "Unlike chroma it tells the octaves apart.",
        LogPitchSettings(),
        lambda analysis, settings: log_pitch(analysis.pitch, settings),
        values_per_second=_rows(88),
        scale="signed",
        transposition="move",
    ),
    "pitch-filterbank": FeatureKind(
        "Pitch (filter bank)",
        "The energy at each of the 88 keys, from one narrow filter per key. "
        "It tells bass notes apart better than Pitch, but blurs when they begin and end.",
        Settings(),
        lambda analysis, settings: analysis.filter_bank_pitch,
        values_per_second=_rows(88),
        scale="decibels",
        transposition="move",
    ),
    "chroma-filterbank": FeatureKind(
        "Chroma (filter bank)",
        "The share of each pitch class, from one narrow filter per key. Less leaks into the neighbouring semitones.",
        Settings(),
        lambda analysis, settings: chroma(analysis.filter_bank_pitch),
        values_per_second=_rows(12),
        is_chroma=True,
        transposition="rotate",
    ),
    "cens-filterbank": FeatureKind(
        "CENS (filter bank)",
        "CENS as first published: the harmony averaged over four seconds, once a second. It needs long passages.",
        ClassicCensSettings(),
        lambda analysis, settings: cens(analysis.filter_bank_pitch, settings),
        values_per_second=_rows(12),
        is_chroma=True,
        transposition="rotate",
    ),
    "pitch-statistics": FeatureKind(
        "Pitch statistics",
        "Which keys prevail over a few seconds. It is CENS with the octaves kept apart.",
        ClassicCensSettings(),
        lambda analysis, settings: energy_statistics(analysis.filter_bank_pitch, settings),
        values_per_second=_rows(88),
        transposition="move",
    ),
    "spectrum": FeatureKind(
        "Spectrum",
        "The strength of every frequency up to 11 kHz. It finds the same sound again, but hardly another instrument.",
        Settings(),
        lambda analysis, settings: spectrum(analysis.excerpts()),
        values_per_second=_rows(len(BIN_HZ)),
        scale="magnitudes",
    ),
    "bands-semitones": _preset(
        "Semitone bands",
        "The spectrum cut into the piano's 88 keys. Some of the lowest are too narrow to catch anything.",
        BinningSettings(first=21, last=21, growth=1.0, highest=108),
        "move",
    ),
    "bands-whole-tones": _preset(
        "Whole-tone bands",
        "The spectrum cut into 44 bands of two keys each.",
        BinningSettings(first=21, last=22, growth=2.0, highest=108),
    ),
    "bands-half-octaves": _preset(
        "Half-octave bands",
        "The spectrum cut into 16 tritones. It follows the outline of the music, not its notes.",
        BinningSettings(first=21, last=26, growth=6.0, highest=116),
    ),
    "bands-octaves-a": _preset(
        "Octaves from A",
        "The energy in eight octaves, each from A to G sharp. It shows the register only.",
        BinningSettings(first=21, last=32, growth=12.0, highest=116),
    ),
    "bands-octaves-c": _preset(
        "Octaves from C",
        "The energy in eight octaves, each from C to B. It shows the register only.",
        BinningSettings(first=24, last=35, growth=12.0, highest=119),
    ),
    "bands-overlapping": _preset(
        "Overlapping octaves",
        "The energy in 15 octaves that start a tritone apart, so that a note near a border changes little.",
        BinningSettings(first=21, last=32, growth=6.0, overlap_rule="auto", highest=116),
    ),
    "bands-custom": FeatureKind(
        "Custom bands",
        "The spectrum cut into bands of your own width, overlap and shape. At first they are minor thirds.",
        BinningSettings(),
        lambda analysis, settings: binning(analysis.excerpts(), settings, analysis.tuning_hz),
        values_per_second=lambda settings: len(band_edges(settings)) * FRAME_RATE,
        scale="decibels",
    ),
    "mfcc": FeatureKind(
        "MFCC",
        "The shape of the spectrum (mel-frequency cepstral coefficients). It depends on the instrument.",
        MfccSettings(),
        lambda analysis, settings: mfcc(analysis.excerpts(), settings),
        values_per_second=lambda settings: len(settings.coefficients) * FRAME_RATE,
        scale="signed",
    ),
    "mfcc-reconstructed": FeatureKind(
        "MFCC, reconstructed",
        "The MFCC turned back into a spectrum, to show what they keep of the sound. It finds the same passages.",
        MfccSettings(),
        lambda analysis, settings: reconstructed_mfcc(analysis.excerpts(), settings),
        values_per_second=lambda settings: settings.bands * FRAME_RATE,
        scale="signed",
    ),
    "amplitude": FeatureKind(
        "Amplitude",
        "Loudness and nothing else. Search with it to hear how little the dynamics alone say about a passage.",
        Settings(),
        lambda analysis, settings: amplitude(analysis.excerpts()),
        values_per_second=_rows(2),
    ),
}


@dataclass(frozen=True)
class FeatureChoice:
    """A feature with its settings."""

    name: str
    settings: Settings

    @property
    def kind(self) -> FeatureKind:
        return FEATURES[self.name]

    @property
    def bytes_per_second(self) -> float:
        """Of recording, in memory and on disk alike."""
        return _BYTES_PER_VALUE * self.kind.values_per_second(self.settings)

    @property
    def is_stored_at_import(self) -> bool:
        return self.kind.stored_at_import and self.settings == self.kind.defaults


def choose_feature(name: str = DEFAULT_FEATURE, changes: dict[str, Any] | None = None) -> FeatureChoice:
    """Raises ValueError for an unknown feature or a wrong setting."""
    if name not in FEATURES:
        raise ValueError(f"there is no feature '{name}'; there are: {', '.join(FEATURES)}")
    return FeatureChoice(name, with_changes(FEATURES[name].defaults, changes or {}))
