"""Finishing a recording: an even loudness, a clean ending and a tagged Ogg Opus file."""

from pathlib import Path

import av
import numpy as np
from scipy.signal import sosfilt
from synthesis import SAMPLE_RATE, Stereo

_TARGET_LUFS = -21.0
_PEAK_LIMIT = 0.85  # lossy coding overshoots a little
_SILENCE_BELOW_PEAK_DB = 60.0
_FADE_SECONDS = 0.3
_BITS_PER_SECOND = 56_000
# The K-weighting filter of ITU-R BS.1770 at 48 kHz: a high shelf, then a high-pass.
_K_WEIGHTING = (
    (1.53512486, -2.69169619, 1.19839281, 1.0, -1.69065929, 0.73248077),
    (1.0, -2.0, 1.0, 1.0, -1.99004745, 0.99007225),
)


def master(samples: Stereo) -> Stereo:
    """Drop the silence after the last reverberation and set the loudness, as far as the peaks allow."""
    envelope = np.abs(samples).max(axis=1)
    peak = float(envelope.max())
    last_audible = np.flatnonzero(envelope > peak * 10 ** (-_SILENCE_BELOW_PEAK_DB / 20))[-1]
    fade_frames = round(_FADE_SECONDS * SAMPLE_RATE)
    mastered = samples[: last_audible + fade_frames].copy()
    mastered[-fade_frames:] *= np.linspace(1, 0, fade_frames)[:, np.newaxis]
    mastered *= min(10 ** ((_TARGET_LUFS - _loudness_lufs(mastered)) / 20), _PEAK_LIMIT / peak)
    return mastered


def write_opus(samples: Stereo, path: Path, title: str, artist: str) -> None:
    # "bitexact" fixes the Ogg serial number, so that unchanged music gives unchanged bytes.
    with av.open(str(path), "w", format="ogg", container_options={"fflags": "+bitexact"}) as container:
        # Left unconstrained, Opus spends far more than the bit rate on sustained tones.
        stream = container.add_stream("libopus", rate=SAMPLE_RATE, layout="stereo", options={"vbr": "constrained"})
        assert isinstance(stream, av.AudioStream)
        stream.bit_rate = _BITS_PER_SECOND
        stream.format = av.AudioFormat("flt")
        stream.metadata.update(title=title, artist=artist)
        frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), format="flt", layout="stereo")
        frame.sample_rate, frame.pts = SAMPLE_RATE, 0
        container.mux(stream.encode(frame))
        container.mux(stream.encode(None))


def _loudness_lufs(samples: Stereo) -> float:
    """Loudness after BS.1770, simplified to blocks that do not overlap and the relative gate alone."""
    power = np.square(sosfilt(np.array(_K_WEIGHTING), samples, axis=0)).sum(axis=1)
    block_frames = round(0.4 * SAMPLE_RATE)
    blocks = power[: len(power) - len(power) % block_frames].reshape(-1, block_frames).mean(axis=1)
    return float(-0.691 + 10 * np.log10(blocks[blocks > blocks.mean() / 10].mean()))
