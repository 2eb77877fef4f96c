"""Fit the curves that turn the networks' signs into confidences, on renderings that they have not been trained on."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from renderings import SHARDS, Rendering, renderings, source_arguments
from sklearn.linear_model import LogisticRegression

from mirviewer.rhythm.grids import typical_bpm
from mirviewer.rhythm.learned.listener import CONFIDENCES_FILE, Listener, Signs
from mirviewer.rhythm.pulse.onsets import flux_onsets
from mirviewer.rhythm.pulse.tracker import clarity_of, track_beats

_COUNT = 1200
_TEMPO_TOLERANCE, _TOLERANCE_SECONDS = 0.04, 0.07


def main() -> None:
    options = source_arguments(__doc__).parse_args()
    curves = fitted(islice(renderings(options.corpus, options.soundfont, SHARDS), _COUNT))
    CONFIDENCES_FILE.write_text(json.dumps(curves) + "\n")


def fitted(passages: Iterable[Rendering]) -> dict[str, list[float]]:
    judged = defaultdict(list)
    for passage in passages:
        for signs, is_right in _answers(passage):
            judged[signs.of].append(np.append(signs.values, is_right))
    curves: dict[str, list[float]] = {}
    for answer, rows in judged.items():
        table = np.array(rows)
        curve = LogisticRegression().fit(table[:, :-1], table[:, -1])
        curves[answer] = np.append(curve.intercept_, curve.coef_).astype(float).round(2).tolist()
    return curves


def _answers(passage: Rendering) -> Iterator[tuple[Signs, bool]]:
    cues, truth, listener = passage.cues, passage.beats, Listener(passage.cues)
    onsets = flux_onsets(cues)
    beats = track_beats(cues, onsets.pick(onsets.threshold / 2), odds=listener.beat_log_odds)
    if (bpm := typical_bpm(beats)) is None:
        return
    error = abs(bpm * float(np.median(np.diff(truth))) / 60 - 1)
    yield listener.tempo(beats, clarity_of(cues, beats)), error <= _TEMPO_TOLERANCE
    beats_per_bar, _, signs = listener.meter(beats)
    yield signs, beats_per_bar == passage.places.max() + 1
    downbeats, signs = listener.bars(beats, None)
    for time, values in zip(downbeats, signs.values, strict=True):
        distance = float(np.abs(truth[passage.places == 0] - time).min())
        yield signs._replace(values=values), distance <= _TOLERANCE_SECONDS


if __name__ == "__main__":
    main()
