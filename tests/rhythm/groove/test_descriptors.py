import numpy as np
import pytest

from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.groove.catchiness import catchiness
from mirviewer.rhythm.groove.descriptors import describe_groove
from mirviewer.rhythm.groove.folding import Fold
from mirviewer.rhythm.groove.genre import find_genre
from mirviewer.rhythm.groove.intensity import intensity
from mirviewer.rhythm.groove.kit import INSTRUMENTS
from mirviewer.rhythm.groove.pattern import Pattern
from mirviewer.rhythm.groove.traits import TRAIT_TITLES, find_traits
from mirviewer.rhythm.metric.accents import accents
from tests.support.drums import RATE, ROCK, drum_track, excerpts, hit_times
from tests.support.music import music, sine, write

BEATS, OFFBEATS, CLAVE = (0, 4, 8, 12), (2, 6, 10, 14), (0, 3, 6, 10, 12)
DISCO = {"kick": BEATS, "claps": (4, 12), "hihat": OFFBEATS, "conga": (7, 15)}
SWING = {"cymbal": (0, 3, 5, 6, 9, 11), "snare": (3, 9), "kick": (0,)}


def pattern(score, bpm=120, division=4, beats=4):
    counts = np.array([8 * np.isin(np.arange(division * beats), steps) for steps in score.values()])
    return Pattern(Fold(tuple(score), counts, 8), division, beats, bpm, np.zeros(0), np.zeros(0, int))


def traits_of(found):
    return {trait.name: trait for trait in find_traits(found)}


def genre_of(found):
    return find_genre(found, find_traits(found))


def clicks(seconds=12):
    time = np.arange(RATE // 2) / RATE
    return np.tile(
        np.roll(np.random.default_rng(1).normal(0, 0.2, len(time)) * np.exp(-time / 0.015), 4000), 2 * seconds
    )


def intensity_of(samples):
    return intensity(accents(excerpts(samples)))


@pytest.mark.parametrize(("steps", "strong", "similar"), [(BEATS, 0.6875, 0.810), (CLAVE, 0.4, 0.202)])
def test_catchiness_of_one_instrument(steps, strong, similar):
    found = catchiness(pattern({"claves": steps}))
    assert (found.on_strong_steps, found.self_similarity) == pytest.approx((strong, similar), abs=1e-3)
    assert found.value == pytest.approx((strong + similar) / 2, abs=1e-3)


def test_catchiness_needs_a_binary_bar_but_not_a_fine_grid():
    assert catchiness(pattern(SWING, division=3)) is None
    assert catchiness(pattern({"kick": (0,)}, beats=3)) is None
    same = (pattern({"kick": (0, 2, 4, 6)}, division=2), pattern({"kick": (0, 4)}, beats=2))
    assert {catchiness(each) for each in same} == {catchiness(pattern({"kick": BEATS}))}


def test_intensity_rises_with_the_clicks():
    bed = sum(sine(hz, 12, RATE, 0.1) for hz in (220, 277, 330)) + np.random.default_rng(0).normal(0, 0.02, 12 * RATE)
    gains = np.linspace(0.1, 1, 10)
    values = [intensity_of(bed + gain * clicks()).mean for gain in gains]
    assert (np.diff(values) > 0).all()
    assert np.corrcoef(gains, values)[0, 1] > 0.9


def test_noise_and_silence_have_no_intensity():
    assert intensity_of(np.random.default_rng(0).normal(0, 0.1, 24 * RATE)).mean < 0.05 * intensity_of(clicks(24)).mean
    silence = intensity_of(np.zeros(3 * RATE))
    assert (silence.mean, silence.deviation, silence.curve.max()) == (0, 0, 0)


def test_the_intensity_curve_shows_where_the_clicks_end():
    found = intensity_of(np.concatenate([clicks(15), np.zeros(15 * RATE)]))
    assert found.times == pytest.approx(np.arange(30))
    assert found.curve[[15, 25]] == pytest.approx([found.curve[5] / 2, 0], abs=0.05 * found.curve[5])


def test_disco():
    found = pattern(DISCO, 124)
    assert [trait.present for trait in find_traits(found)[:5]] == [True] * 5
    assert genre_of(found).name == "disco/house"
    assert genre_of(found).evidence.startswith("disco kit, 124 BPM, straight feel, strict four-on-the-floor")


def test_son_clave():
    traits = traits_of(pattern({"claves": CLAVE}))
    assert (traits["clave"].present, traits["cymbal_syncopation"].value) == (True, 1.5)
    assert (traits["backbeat"].present, traits["backbeat"].evidence) == (None, "no steady snare part")
    assert traits_of(pattern({"claves": CLAVE, "hihat": range(16)}))["clave"].present


@pytest.mark.parametrize(
    ("found", "genre", "present"),
    [
        (pattern({"kick": ()}), None, set()),
        (pattern({"kick": (0, 8), "hihat": BEATS}), None, set()),
        (pattern(ROCK, 140), "rock/pop", {"strict_backbeat", "backbeat", "offbeat", "kick_variation"}),
        (pattern({"kick": (0, 7, 10), "snare": (4, 12, 15)}, 88), "hip-hop/R&B", {"backbeat", "kick_variation"}),
        (pattern(SWING, 180, 3), "jazz/swing", {"strict_backbeat", "backbeat", "swing"}),
        (pattern({"kick": (0,), "snare": (4, 8)}, beats=3), "waltz", set()),
        (pattern({"claves": CLAVE, "conga": (4, 12)}), "Latin", {"clave", "cymbal_syncopation"}),
        (
            pattern({"kick": BEATS, "hihat": OFFBEATS}, 140),
            "techno",
            {"strict_four_on_the_floor", "four_on_the_floor", "offbeat", "cymbal_syncopation"},
        ),
        (
            pattern({"kick": range(16), "snare": OFFBEATS}, 200),
            "polka/punk",
            {"four_on_the_floor", "snare_offbeat", "drum_syncopation", "double_bass"},
        ),
        (
            pattern({"kick": (0, 1, 2, 3, 8, 9, 10, 11), "snare": (8,), "cymbal": BEATS}, 190),
            "heavy metal",
            {"drum_syncopation", "double_bass"},
        ),
    ],
)
def test_traits_and_genres(found, genre, present):
    assert {trait.name for trait in find_traits(found) if trait.present} == present
    assert genre_of(found).name == genre


@pytest.mark.parametrize("seed", range(5))
def test_any_pattern_gets_every_trait_with_evidence(seed):
    random = np.random.default_rng(seed)
    for _ in range(30):
        division, beats = int(random.choice([2, 3, 4, 6])), int(random.integers(2, 8))
        names = random.choice(list(INSTRUMENTS), random.integers(1, 5), replace=False)
        score = {name: np.flatnonzero(random.random(division * beats) < random.random()) for name in names}
        found = pattern(score, random.uniform(40, 240), division, beats)
        traits = traits_of(found)
        assert list(traits) == list(TRAIT_TITLES)
        assert all(trait.evidence for trait in traits.values())
        assert traits["backbeat"].present or not traits["strict_backbeat"].present
        assert genre_of(found).explanation
        assert catchiness(found) is None or 0 <= catchiness(found).value <= 1 + 1e-9


def test_a_recording_its_passage_and_its_labels(tmp_path):
    samples = np.concatenate([drum_track(hit_times(ROCK, 132), 15), music(1, chords=20, rate=RATE)])
    analysis = RhythmAnalysis(write(tmp_path / "song.wav", samples, RATE))
    whole = describe_groove(analysis)
    assert (whole.has_drums, whole.genre) == (True, "rock/pop")
    assert whole.catchiness == pytest.approx(catchiness(pattern(ROCK)).value, abs=0.02)
    ending = describe_groove(analysis, span=(19, 25))
    assert (ending.has_drums, ending.genre, ending.catchiness) == (False, None, None)
    assert {(trait.present, trait.evidence) for trait in ending.traits} == {(None, "no drums found")}
    swapped = describe_groove(analysis, labels={"snare": "conga"})
    assert {trait.name: trait.present for trait in swapped.traits}["backbeat"] is None


def test_random_hits_are_no_pattern(tmp_path):
    random = np.random.default_rng(0)
    times = {name: 0.5 + np.flatnonzero(random.random(160) < 0.25) / 8 for name in ROCK}
    groove = describe_groove(RhythmAnalysis(write(tmp_path / "solo.wav", drum_track(times), RATE)))
    assert (groove.has_drums, groove.genre, groove.catchiness) == (True, None, None)
    assert "of the hits repeat" in groove.style.evidence
