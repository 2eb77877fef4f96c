"""Everything that is said of a groove, from a recording or a passage of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mirviewer.rhythm.groove.catchiness import Catchiness, catchiness
from mirviewer.rhythm.groove.genre import Genre, find_genre
from mirviewer.rhythm.groove.intensity import Intensity, intensity
from mirviewer.rhythm.groove.kit import DEFAULT_DRUM_METHOD, NO_DRUMS, Drums
from mirviewer.rhythm.groove.pattern import Pattern, find_pattern
from mirviewer.rhythm.groove.traits import LEAST_REGULARITY, Trait, find_traits, unknown_traits
from mirviewer.rhythm.methods import Corrections, RhythmMethods
from mirviewer.rhythm.results import Rhythm
from mirviewer.rhythm.summary import NO_STEADY_BEAT

if TYPE_CHECKING:
    from mirviewer.rhythm.analysis import RhythmAnalysis

_FEWEST_INSTRUMENTS = 2


@dataclass(frozen=True, eq=False)
class Groove:
    """None stands for unknown, and the evidence then says why."""

    drums: Drums
    pattern: Pattern | None
    pattern_problem: str  # why there is none, or why nothing is read from it
    straightness: Catchiness | None
    catchiness_evidence: str
    intensities: Intensity
    traits: tuple[Trait, ...]
    style: Genre

    @property
    def has_drums(self) -> bool:
        return bool(self.drums.instruments)

    @property
    def catchiness(self) -> float | None:
        """0..1"""
        return self.straightness.value if self.straightness else None

    @property
    def intensity(self) -> float:
        return self.intensities.mean

    @property
    def genre(self) -> str | None:
        return self.style.name


def describe_groove(
    analysis: "RhythmAnalysis",
    rhythm: Rhythm | None = None,
    *,
    method: str = DEFAULT_DRUM_METHOD,
    labels: Mapping[str, str] | None = None,
    span: tuple[float, float] | None = None,
) -> Groove:
    """On the beats of `rhythm`, or else on those of the default methods. `labels` relabel the sources."""
    drums = analysis.drums(method).relabelled(labels or {})
    drums = drums.between(*span) if span else drums
    pattern, problem = None, NO_DRUMS
    if drums.instruments:
        rhythm = rhythm or analysis.rhythm(RhythmMethods(), Corrections())
        pattern = find_pattern(drums, rhythm.beats, rhythm.meter.beats_per_bar)
        problem = "less than two bars of drumming" if len(rhythm.beats.times) else NO_STEADY_BEAT
    intensities = intensity(analysis.accents(span))
    if pattern and pattern.fold.regularity >= LEAST_REGULARITY:
        traits = find_traits(pattern)
        return Groove(drums, pattern, "", *_catchiness(pattern), intensities, traits, find_genre(pattern, traits))
    if pattern:
        problem = f"only {100 * pattern.fold.regularity:.0f} % of the hits repeat"
    return Groove(drums, pattern, problem, None, problem, intensities, unknown_traits(problem), Genre(None, problem))


def _catchiness(pattern: Pattern) -> tuple[Catchiness | None, str]:
    if len(pattern.fold.steady_instruments) < _FEWEST_INSTRUMENTS:
        return None, "only one instrument has a steady part"
    if found := catchiness(pattern):
        return (
            found,
            f"hits on strong steps {found.on_strong_steps:.2f}, repetition in the bar {found.self_similarity:.2f}",
        )
    return None, "defined only for a straight feel in two or four"
