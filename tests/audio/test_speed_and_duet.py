import time

import numpy as np
import pytest

from mirviewer.audio.clicks import Clicks
from mirviewer.audio.duet import DUET_RATE, render_duet
from mirviewer.audio.mixer import Mixer
from mirviewer.audio.stretch import stretched
from mirviewer.audio.voice import Cue, Voice
from mirviewer.audio.warm_readers import WarmReaders
from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.common.progress import Cancelled
from tests.support.music import RATE, sine, write

SPEEDS = [0.25, 0.5, 2.0]
# The most that neighbouring samples of the test tone differ, and a fifth more for the fades.
SMOOTH = 1.2 * 0.5 * 2 * np.pi * 330 / RATE
PITCHES = np.array([262, 392, 330, 523, 440])
SPAN = np.array([0.5, 1.5])


@pytest.fixture
def tone(tmp_path):
    return write(tmp_path / "tone.wav", np.stack([sine(330, 2), sine(220, 2)], axis=1), subtype="FLOAT")


def play(cue, *, seconds=10, looping=False, clicks=None):
    voice = Voice(cue, RATE, WarmReaders())
    out = np.zeros((round(seconds * RATE), 2), np.float32)
    done, deadline = 0, time.monotonic() + 20
    while done < len(out) and not voice.finished and time.monotonic() < deadline:
        done += (count := voice.read(out[done : done + 512], looping=looping, added=[clicks] if clicks else []))
        if not count:
            time.sleep(0.002)
    voice.dismiss()
    return out[:done], voice


def melody(onsets, lengths, pitches, rate=RATE):
    samples = np.zeros(round((onsets[-1] + 1) * rate), np.float32)
    for onset, length, hz in zip(onsets, lengths, pitches, strict=True):
        note = sine(hz, length, rate)
        samples[round(onset * rate) :][: len(note)] = note * np.minimum(1, np.arange(len(note))[::-1] / 200)
    return samples


def onsets_of(samples):
    loud = np.flatnonzero(np.abs(samples) > 0.4 * np.abs(samples).max())
    return loud[np.diff(loud, prepend=-RATE) > 0.04 * RATE] / RATE


def pitch_of(samples):
    return np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 4 * RATE)).argmax() / 4


@pytest.mark.parametrize("speed", SPEEDS)
def test_speed_changes_the_length_but_not_pitch_level_or_sides(tone, speed):
    out, voice = play(Cue(tone, 0.5, 1.5, speed=speed))
    assert len(out) == pytest.approx(RATE / speed, abs=1)
    assert voice.time == pytest.approx(1.5, abs=1e-3)
    assert [pitch_of(side) for side in out.T] == pytest.approx([330, 220], abs=0.3)
    assert out[len(out) // 4 : -len(out) // 4].std(axis=0) == pytest.approx(0.5**1.5, rel=0.03)


@pytest.mark.parametrize("speed", SPEEDS)
def test_no_click_at_edges_or_loops(tone, speed):
    out, _ = play(Cue(tone, 0.3007, 0.6013, 0.2003, speed=speed), seconds=1.2 / speed, looping=True)
    assert len(out) == round(1.2 / speed * RATE)
    assert np.abs(np.diff(out, axis=0, prepend=0)).max() < SMOOTH


@pytest.mark.parametrize("speed", SPEEDS)
def test_clicks_land_on_the_stretched_notes_and_stay_short(tmp_path, speed):
    beats = np.array([0.4, 0.83, 1.31])
    left = melody(beats, [0.15] * 3, PITCHES[:3])
    cue = Cue(write(tmp_path / "beats.wav", np.stack([left, 0 * left], axis=1)), 0.2, 1.6, speed=speed)
    assert 0.2 + speed * onsets_of(play(cue)[0][:, 0]) == pytest.approx(beats, abs=0.02)
    clicks = play(cue, clicks=Clicks(beats, beats[:0]))[0][:, 1]
    assert 0.2 + speed * onsets_of(clicks) == pytest.approx(beats, abs=2 / RATE)
    assert np.count_nonzero(np.abs(clicks) > 1e-4) < 3 * 0.04 * RATE


@pytest.mark.parametrize("speed", SPEEDS)
def test_heard_time_allows_for_the_delay_at_the_speed(tone, speed, monkeypatch):
    mixer = Mixer()
    mixer.voice = voice = Voice(Cue(tone, 0.5, speed=speed), RATE, WarmReaders())
    deadline = time.monotonic() + 10
    while sum(len(piece.samples) for piece in voice._pieces.copy()) < RATE and time.monotonic() < deadline:
        time.sleep(0.005)
    voice.dismiss()
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    mixer.fill(np.zeros((RATE // 2, 2), np.float32), 0.1, RATE)
    monkeypatch.setattr(time, "monotonic", lambda: 0.4)
    assert mixer.heard_time(voice) == pytest.approx(0.5 + 0.3 * speed, abs=1e-3)


def test_nothing_drifts_in_three_minutes():
    rate, speed = 4000, 1.93
    source = melody([180], [0.3], [440], rate)[:, None]
    out = np.concatenate(list(stretched(np.array_split(source, 50), rate, lambda at: at * speed, channels=1)))
    assert np.argmax(np.abs(out) > 0.2) / rate * speed == pytest.approx(180, abs=0.02)


def test_stretching_by_one_gives_back_the_source_however_it_is_cut():
    noise = np.random.default_rng(0).normal(0, 0.1, (30000, 2)).astype(np.float32)
    out = np.concatenate(list(stretched(np.split(noise, [0, 7, 7, 20000]), RATE, lambda at: at, channels=2)))
    np.testing.assert_allclose(out, noise, atol=1e-4)


def test_speed_works_with_an_effect(tone):
    out, _ = play(Cue(tone, 0, 0.5, effect=lambda blocks, rate: (block[:, ::-1] for block in blocks), speed=0.5))
    assert [pitch_of(side) for side in out.T] == pytest.approx([220, 330], abs=0.3)


@pytest.mark.parametrize("speed", [0, 0.2, 2.1, np.nan])
def test_other_speeds_are_refused(tone, speed):
    with pytest.raises(ValueError, match="speed"):
        Cue(tone, 0, speed=speed)


@pytest.mark.parametrize(("semitones", "start", "speed"), [(2.3, 0, 1), (-12, 0.8, 1), (12, 0.8, 0.5)])
def test_duet_has_the_querys_timing_pitch_and_loudness(tmp_path, semitones, start, speed):
    query_times = np.arange(0.5, 3.1, 0.5)
    hit_times = 1 + np.cumsum([0, 0.5, 0.17, 1.5, 0.35, 0.7])
    hit = 0.1 * melody(hit_times[:-1], np.diff(hit_times) / 2, PITCHES * 2 ** (semitones / 12), 32000)
    query = write(tmp_path / "query.wav", melody(query_times[:-1], [0.25] * 5, PITCHES))
    duet = render_duet(query, write(tmp_path / "hit.wav", hit, 32000), query_times, hit_times, semitones)
    assert (duet.start, duet.end) == pytest.approx((0.5, 3))
    out, _ = play(Cue(query, start, speed=speed, duet=duet))
    heard = query_times[:-1] > start
    for side in out.T:
        assert start + speed * onsets_of(side) == pytest.approx(query_times[:-1][heard], abs=0.03)
        places = np.rint((query_times[:-1][heard] - start) / speed * RATE).astype(int)
        pitches = [pitch_of(side[place:][: round(RATE / 4 / speed)]) for place in places]
        assert pitches == pytest.approx(PITCHES[heard], rel=0.004)  # 7 cents
    assert out[:, 1].std() == pytest.approx(out[:, 0].std(), rel=0.1)


def test_duet_is_faded_and_silent_outside_its_span_also_in_a_loop(tmp_path):
    path = write(tmp_path / "tone.wav", sine(330, 2))
    duet = render_duet(path, path, SPAN, np.array([0.2, 1.7]), 0)
    out, _ = play(Cue(path, 1, 1.8, 0.2, duet=duet), seconds=2, looping=True)
    assert np.abs(np.diff(out, axis=0, prepend=0)).max() < SMOOTH
    assert np.abs(out[round(0.51 * RATE) : round(1.09 * RATE), 1]).max() < 1e-4
    assert out[-2000:].max(axis=0) == pytest.approx(0.5, abs=0.03)


def test_peaky_hit_turns_the_query_down_instead_of_clipping(tmp_path):
    query = write(tmp_path / "loud.wav", sine(330, 2, amplitude=0.9))
    duet = render_duet(query, write(tmp_path / "peaky.wav", melody([1], [0.05], [440])), SPAN, SPAN, 0)
    assert np.abs(duet.samples).max() == pytest.approx(1)
    assert duet.samples.std() == pytest.approx(duet.query_gain * 0.9 * 0.5**0.5, rel=0.02)


@pytest.mark.parametrize("samples", [np.full(1, 0.5), np.full(100, 0.5), np.zeros(2 * RATE)])
def test_tiny_and_silent_files(tmp_path, tone, samples):
    odd = write(tmp_path / "odd.wav", samples)
    assert len(play(Cue(odd, 0, speed=0.5))[0]) == 2 * len(samples)
    assert not len(play(Cue(odd, 5, speed=2))[0])
    for query, hit in ((odd, tone), (tone, odd)):
        duet = render_duet(query, hit, SPAN, SPAN, 1)
        assert len(duet.samples) == DUET_RATE
        out, voice = play(Cue(query, 0, speed=2, duet=duet))
        assert voice.finished
        assert np.abs(out).max(initial=0) <= 1


def test_vanished_files_are_reported(tmp_path, tone):
    gone = tmp_path / "gone.wav"
    assert isinstance(play(Cue(gone, 0, speed=0.5))[1].error, FileError)
    for paths in ((gone, tone), (tone, gone)):
        with pytest.raises(FileError, match="no such file"):
            render_duet(*paths, SPAN, SPAN, 0)


def test_duet_refuses_bad_alignments(tone):
    with pytest.raises(ValueError, match="rise"):
        render_duet(tone, tone, SPAN, SPAN[::-1], 0)
    with pytest.raises(MirviewerError, match="10 minutes"):
        render_duet(tone, tone, 601 * SPAN, 601 * SPAN, 0)


def test_duet_reports_progress_and_can_be_cancelled(tone):
    shares = []
    render_duet(tone, tone, SPAN, SPAN, 0, shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1)

    def cancel_halfway(share):
        if share > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        render_duet(tone, tone, SPAN, SPAN, 0, cancel_halfway)
