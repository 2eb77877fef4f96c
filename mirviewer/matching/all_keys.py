"""The DTW of `dtw.py` for a chroma query in all twelve keys at once.

A query frame's costs in the twelve keys are a cyclic correlation with the recording's frame. Through the Fourier
transform over pitch classes that takes 60 operations instead of 144. The kernel works through the recording in strips
narrow enough for three rows of all twelve matrices to stay in the first-level cache.
"""

from typing import Any

import numpy as np

from mirviewer.common.arrays import Bytes, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.matching.simd import LANES, least, load, load_frames, load_spread, spread, store

KEYS = 12

_STRIP = 128
_LINE = LANES + _STRIP  # one key's row in a strip, after the end of that row in the strip before
_ROW = KEYS * _LINE
_FIRST_ROWS = _ROW * np.arange(3)
_UNREACHABLE = np.float32(np.inf)
_UNREACHABLE_PAIR = np.full(2, _UNREACHABLE).view(np.uint64)[0]
_SINE_60 = np.sqrt(3) / 2

# Frequencies 0 and 6, which are real, then the real and imaginary parts of 1 to 5.
_WAVES = np.fft.rfft(np.eye(KEYS)).T
_FOURIER = np.array(
    [_WAVES[0].real, _WAVES[6].real, *(part for wave in _WAVES[1:6] for part in (wave.real, wave.imag))], np.float32
)
_INVERSE_WEIGHTS = np.array([1, 1] + [2] * 10, np.float32) / KEYS

_inlined = njit(forceinline=True, error_model="numpy")


def query_spectra(query: Floats) -> Floats:
    """What `sweep` needs of a (frames, 12) query."""
    spectra: Floats = np.ascontiguousarray(-(query @ _FOURIER.T) * _INVERSE_WEIGHTS, np.float32)
    return spectra


@njit(nogil=True, cache=True, error_model="numpy")
def sweep(spectra: Floats, values: Any, spans: Integers, costs: Floats, keys: Bytes) -> None:
    """For each end frame, the least mean cost in any key, and by how many semitones (0..11) the query was raised.

    `values` is a contiguous (frames, 12) array. A span is (first, start, stop, place): paths may begin from frame
    `first` on, and the results for `start`..`stop` go to `place` in `costs` and `keys`. Bounds are not checked.
    """
    frames = len(spectra)
    strip, rows = _aligned(KEYS * _STRIP), _aligned(3 * _ROW)
    row_ends = np.empty(frames * KEYS, np.uint64)  # the last two cells of each, moved as one
    cell_pairs = rows.view(np.uint64)
    tail = np.zeros((LANES, KEYS), values.dtype)
    for span in range(len(spans)):
        first, start, stop, place = spans[span, 0], spans[span, 1], spans[span, 2], spans[span, 3]
        for end in range(len(row_ends)):
            row_ends[end] = _UNREACHABLE_PAIR
        for left in range(first, stop, _STRIP):
            width = min(_STRIP, stop - left)
            for column in range(0, width, LANES):
                if left + column + LANES <= len(values):
                    block = load_frames(values, left + column)
                else:
                    for cell in range((len(values) - left - column) * KEYS):
                        tail[cell // KEYS, cell % KEYS] = values[left + column + cell // KEYS, cell % KEYS]
                    block = load_frames(tail, 0)
                _transform(block, strip, column * KEYS)

            # Row 0 may start anywhere at no cost, but row 1 may not skip row 0.
            row, above, two_above = _FIRST_ROWS[0], _FIRST_ROWS[1], _FIRST_ROWS[2]
            _set_row(rows, above, width, np.float32(0))
            for n in range(frames):
                if n == 1:
                    _set_row(rows, two_above, width, _UNREACHABLE)
                for key in range(KEYS):
                    cell_pairs[(row + key * _LINE + LANES) // 2 - 1] = row_ends[n * KEYS + key]
                _fill_row(spectra, n, strip, width, rows, row, above, two_above if n else above)
                for key in range(KEYS):
                    row_ends[n * KEYS + key] = cell_pairs[(row + (key + 1) * _LINE) // 2 - 1]
                row, above, two_above = two_above, row, above

            skipped = max(0, start - left)
            if skipped < width:
                results = slice(place + left + skipped - start, place + left + width - start)
                _choose_keys(rows[above + LANES + skipped :], frames, costs[results], keys[results])


@_inlined
def _aligned(size: int) -> Floats:
    """Vectors that straddle two cache lines cost twice as much."""
    room = np.zeros(size + LANES, np.float32)
    skip = np.int64(-np.int64(room.ctypes.data) // 4 % LANES)
    return room[skip : skip + size]


@_inlined
def _transform(x: Any, strip: Floats, place: int) -> None:
    """`_FOURIER` times the frames `x`, after Good and Thomas: three transforms of length 4, then four of length 3."""
    first, second, third = (
        _of_four(x[0], x[3], x[6], x[9]),
        _of_four(x[4], x[7], x[10], x[1]),
        _of_four(x[8], x[11], x[2], x[5]),
    )
    c0, a4, b4 = _of_three(first[0], second[0], third[0])
    c6, a2, b2 = _of_three(first[1], third[1], second[1])
    a3, p, q = _of_three(first[2], second[2], third[2])
    b3, r, s = _of_three(first[3], second[3], third[3])
    parts = (c0, c6, p + s, q - r, a2, b2, a3, b3, a4, b4, p - s, spread(0) - q - r)
    for part in range(KEYS):
        store(strip, place + part * LANES, parts[part])


@_inlined
def _of_four(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any, Any, Any]:
    return (a + c) + (b + d), (a + c) - (b + d), a - c, b - d


@_inlined
def _of_three(a: Any, b: Any, c: Any) -> tuple[Any, Any, Any]:
    return a + (b + c), a - spread(0.5) * (b + c), spread(_SINE_60) * (c - b)


@_inlined
def _fill_row(q: Floats, n: int, y: Floats, width: int, rows: Floats, row: int, above: int, two_above: int) -> None:
    """The products of the spectra, the inverse of `_transform`, and the step of the DTW."""
    for column in range(0, width, LANES):
        at_q, at_y = n * KEYS, column * KEYS
        c0 = spread(1) + load_spread(q, at_q) * load(y, at_y)
        c6 = load_spread(q, at_q + 1) * load(y, at_y + LANES)
        a1, b1 = _product(q, at_q + 2, y, at_y + 2 * LANES)
        a2, b2 = _product(q, at_q + 4, y, at_y + 4 * LANES)
        a3, b3 = _product(q, at_q + 6, y, at_y + 6 * LANES)
        a4, b4 = _product(q, at_q + 8, y, at_y + 8 * LANES)
        a5, b5 = _product(q, at_q + 10, y, at_y + 10 * LANES)
        p0, p1, p2 = _thirds(c0, a4, b4)
        r0, r2, r1 = _thirds(c6, a2, b2)
        u0, u1, u2 = _thirds(a3, a5 + a1, b1 - b5)
        v0, v1, v2 = _thirds(spread(0) - b3, b5 + b1, a5 - a1)
        places = (row + column + LANES, above + column + LANES, two_above + column + LANES)
        # With plain constants numba would compile the function once for each.
        _fill_minor_thirds(rows, places, np.int64(0), p0, r0, u0, v0)
        _fill_minor_thirds(rows, places, np.int64(4), p1, r1, u1, v1)
        _fill_minor_thirds(rows, places, np.int64(8), p2, r2, u2, v2)


@_inlined
def _product(q: Floats, at_q: int, y: Floats, at_y: int) -> tuple[Any, Any]:
    """The query's conjugate times the recording."""
    real, imaginary = load(y, at_y), load(y, at_y + LANES)
    q_real, q_imaginary = load_spread(q, at_q), load_spread(q, at_q + 1)
    return q_real * real + q_imaginary * imaginary, q_real * imaginary - q_imaginary * real


@_inlined
def _thirds(constant: Any, cosine: Any, sine: Any) -> tuple[Any, Any, Any]:
    """constant + cosine · cos φ − sine · sin φ, at 0°, 120° and 240°."""
    middle = constant - spread(0.5) * cosine
    return constant + cosine, middle - spread(_SINE_60) * sine, middle + spread(_SINE_60) * sine


@_inlined
def _fill_minor_thirds(rows: Floats, places: tuple[int, int, int], key: Any, p: Any, r: Any, u: Any, v: Any) -> None:
    even, odd = p + r, p - r
    _fill_cells(rows, places, key, even + u)
    _fill_cells(rows, places, (key + 9) % KEYS, odd + v)
    _fill_cells(rows, places, (key + 6) % KEYS, even - u)
    _fill_cells(rows, places, (key + 3) % KEYS, odd - v)


@_inlined
def _fill_cells(rows: Floats, places: tuple[int, int, int], key: int, cost: Any) -> None:
    row, above, two_above = places[0] + key * _LINE, places[1] + key * _LINE, places[2] + key * _LINE
    without_skip = least(load(rows, above - 1), load(rows, above - 2))
    store(rows, row, cost + least(load(rows, two_above - 1) + cost, without_skip))


@_inlined
def _set_row(rows: Floats, row: int, width: int, value: Any) -> None:
    for column in range(0, LANES + width, LANES):
        for key in range(KEYS):
            store(rows, row + key * _LINE + column, spread(value))


@_inlined
def _choose_keys(last_row: Floats, frames: int, costs: Floats, keys: Bytes) -> None:
    """The lower key wins a tie."""
    for column in range(len(costs)):
        lowest, winner = last_row[column], np.int32(0)
        for key in range(1, KEYS):
            total = last_row[key * _LINE + column]
            winner = np.int32(key) if total < lowest else winner
            lowest = total if total < lowest else lowest
        costs[column], keys[column] = max(lowest, np.float32(0)) / np.float32(frames), winner
