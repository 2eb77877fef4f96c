"""Train the drum detector on random mixes and write its weights. It takes about half an hour on one core.

The default paths are those of Debian's packages fluidsynth, fluid-soundfont-gm, musescore-general-soundfont-small and
sonic-pi-samples.
"""

import argparse
from pathlib import Path

import numpy as np
from examples import BANDS, SOLOISTS, Example, make_examples, studios
from sklearn.neural_network import MLPClassifier
from tqdm import trange

from mirviewer.common.arrays import Floats
from mirviewer.rhythm.groove.context import context_features
from mirviewer.rhythm.groove.network import chances

_SOUNDFONTS = [Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"), Path("/usr/share/sounds/sf3/MuseScore_General_Lite.sf3")]
_SAMPLES = Path("/usr/share/sonic-pi/samples")
_OUTPUT = Path(__file__).resolve().parents[1]
# The second network gets mixes of its own: on those it has learnt, the first is too often right.
_BAND_MIXES, _SOLO_MIXES = (9800, 1400), (900, 300)
_PARTS_PER_EPOCH = 20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--soundfonts", type=Path, nargs="+", default=_SOUNDFONTS)
    parser.add_argument("--samples", type=Path, default=_SAMPLES)
    parser.add_argument("--output", type=Path, default=_OUTPUT)
    options = parser.parse_args()
    bands, soloists = studios(options.soundfonts, options.samples)
    for_sound, for_context = (
        make_examples(bands, BANDS, many) + make_examples(soloists, SOLOISTS, few)
        for many, few in zip(_BAND_MIXES, _SOLO_MIXES, strict=True)
    )
    by_sound = train_on_sound(for_sound)
    by_context = train_on_context(for_context, by_sound)
    for name, layers in (("sound", by_sound), ("context", by_context)):
        save(layers, options.output / f"{name}.npz")


def train_on_sound(examples: list[Example]) -> list[Floats]:
    inputs = np.concatenate([each.features for each in examples], dtype=np.float32)
    return _trained(inputs, np.concatenate([each.answers for each in examples]), (256, 128), epochs=16, noise=0.15)


def train_on_context(examples: list[Example], by_sound: list[Floats]) -> list[Floats]:
    """Its last answer is whether the mix has drums at all."""
    inputs, answers = [], []
    for each in examples:
        features = each.features.astype(np.float32)
        inputs.append(context_features(each.times, features, chances(features, by_sound)))
        answers.append(np.pad(each.answers, ((0, 0), (0, 1)), constant_values=each.answers.max()))
    return _trained(np.concatenate(inputs), np.concatenate(answers), (48,), epochs=20, noise=0.1)


def save(layers: list[Floats], path: Path) -> None:
    np.savez_compressed(path, *(layer.astype(np.float16) for layer in layers))


def _trained(inputs: Floats, answers: Floats, hidden: tuple[int, ...], *, epochs: int, noise: float) -> list[Floats]:
    """Weights and biases in turn. Noise on the inputs keeps the network from learning the few kits by heart."""
    random, mean = np.random.default_rng(0), inputs.mean(axis=0)
    model = MLPClassifier(hidden, alpha=0.01, batch_size=256, shuffle=False, random_state=0)
    for epoch in trange(epochs, desc="Training", disable=None):
        for part in np.array_split(random.permutation(len(inputs)), _PARTS_PER_EPOCH):
            noisy = inputs[part] - mean + noise * random.standard_normal((len(part), len(mean)), np.float32)
            model.partial_fit(noisy, answers[part], classes=np.arange(answers.shape[1]))
        # scikit-learn has no schedule for Adam, and the last small steps gain most.
        model._optimizer.learning_rate_init = 1e-3 * (1 - (epoch + 1) / epochs)
    model.intercepts_[0] -= mean @ model.coefs_[0]
    layers = (layer for pair in zip(model.coefs_, model.intercepts_, strict=True) for layer in pair)
    return [layer.astype(np.float16).astype(np.float32) for layer in layers]


if __name__ == "__main__":
    main()
