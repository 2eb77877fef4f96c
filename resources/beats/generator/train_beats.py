"""Train one of the networks for beats and bars on the output of `renderings.py`, and write its weights.

It needs PyTorch.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import torch
from piece import SECONDS
from renderings import Rendering, read_renderings

from mirviewer.common.arrays import Floats
from mirviewer.rhythm.learned.inputs import beat_inputs, frame_inputs
from mirviewer.rhythm.learned.networks import BY_BEAT, BY_FRAME, Network
from mirviewer.rhythm.pulse.cues import PITCH_RATE, Halves

Example: TypeAlias = tuple[Halves, Halves]  # inputs and answers, as (steps, rows); an answer of -1 does not count

_HELD_OUT = 100
_FEWEST_BEATS = 8
_BEAT_SECONDS, _PHASES = np.geomspace(0.24, 1.6, 20), 6
_RATE = 3e-3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("renderings", type=Path)
    parser.add_argument("network", choices=[each.name for each in (*BY_FRAME, BY_BEAT)])
    parser.add_argument("--output", type=Path, default=Path(__file__).resolve().parents[1])
    options = parser.parse_args()
    seed = int(options.network == BY_FRAME[1].name)
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    renderings, random = read_renderings(options.renderings), np.random.default_rng(seed)
    if options.network == BY_BEAT.name:
        weights = train_by_beat(renderings, random)
    elif options.network == BY_FRAME[0].name:
        weights = train_by_frame(BY_FRAME[0], renderings, random, epochs=15, noise=0.4, dropout=0.25)
    else:
        weights = train_by_frame(BY_FRAME[1], renderings, random, epochs=8, noise=0.5, dropout=0.05)
    np.savez_compressed(options.output / f"{options.network}.npz", *(each.astype(np.float16) for each in weights))


def train_by_frame(
    network: Network,
    renderings: Iterator[Rendering],
    random: np.random.Generator,
    *,
    epochs: int,
    noise: float,
    dropout: float,
) -> list[Floats]:
    examples = [frame_example(each) for each in renderings]
    shares = [1, 0.7, *[0.08] * len(_BEAT_SECONDS), *[0.3] * 2 * _PHASES]
    return trained(
        network, examples, shares, random, epochs=epochs, batch=12, steps=(800,), noise=noise, dropout=dropout
    )


def train_by_beat(renderings: Iterator[Rendering], random: np.random.Generator) -> list[Floats]:
    examples = [example for each in renderings for example in beat_examples(each, random)]
    shares = [1, *[0.2] * 5]  # what holds for a whole example is soon learnt by heart
    return trained(BY_BEAT, examples, shares, random, epochs=12, batch=64, steps=(14, 48), noise=0.35, dropout=0.15)


def frame_example(rendering: Rendering) -> Example:
    """Beat and downbeat; then the tempo and the phases of beat and bar, which give every frame something to learn."""
    frames, beats = frame_inputs(rendering.cues, 0, SECONDS), rendering.beats
    times, downbeats = np.arange(frames.shape[1]) / PITCH_RATE, beats[rendering.places == 0]
    events, phases = [], []
    for each in (beats, downbeats):
        distances = np.abs(times[:, None] - each).min(axis=1, initial=9) * PITCH_RATE
        events.append((1.8 - 0.7 * distances).clip(0, 1))
        phase = np.interp(times, each, np.arange(len(each)), np.nan, np.nan) if len(each) else times * np.nan
        phases.append(1 - np.abs((phase - np.arange(_PHASES)[:, None] / _PHASES + 0.5) % 1 - 0.5) * _PHASES)
    lengths = times * np.nan
    if len(beats) > 2:
        lengths = np.interp(times, beats[1:-1], (beats[2:] - beats[:-2]) / 2, np.nan, np.nan)
    tempi = 1 - np.abs(np.log(lengths / _BEAT_SECONDS[:, None])) / 0.15
    answers = np.nan_to_num(np.vstack([*events, tempi, *phases]).clip(0, 1), nan=-1)
    return frames.T.astype(np.float16, order="C"), answers.T.astype(np.float16, order="C")


def beat_examples(rendering: Rendering, random: np.random.Generator) -> Iterator[Example]:
    """Counted rightly, and then too fast or too slow, as the beats may be."""
    beats, places = rendering.beats, rendering.places
    if len(beats) < _FEWEST_BEATS:
        return
    frames = frame_inputs(rendering.cues, 0, SECONDS)
    per_bar, numbers = places.max() + 1, np.arange(len(beats), dtype=float)
    counts = [(numbers, [per_bar == 2, per_bar == 3, per_bar == 4, 0, 0])]
    bpm = 60 / np.median(np.diff(beats))
    if bpm < random.uniform(105, 125):
        counts.append((np.arange(0, len(beats) - 1, 0.5), [0, per_bar == 3, per_bar != 3, 1, 0]))
    else:
        counts.append((numbers[places % 2 == 0] if per_bar != 3 else numbers[::2], [-1, per_bar == 3, -1, 0, 1]))
    for steps, facts in counts:
        times = np.interp(steps, numbers, beats) + random.normal(0.005, 0.008, len(steps)) + random.normal(0, 0.008)
        is_downbeat = (steps % 1 == 0) & (places[steps.astype(int)] == 0)
        answers = np.vstack([is_downbeat, np.repeat(np.array(facts, float)[:, None], len(steps), axis=1)])
        yield beat_inputs(rendering.cues, 0, frames, times).T.astype(np.float16), answers.T.astype(np.float16)


def trained(
    network: Network,
    examples: list[Example],
    shares: list[float],
    random: np.random.Generator,
    *,
    epochs: int,
    batch: int,
    steps: tuple[int, ...],
    noise: float,
    dropout: float,
) -> list[Floats]:
    """`shares` weigh the answers. Noise, and rows that are scaled or left out, hide how the renderings sound."""
    held_out, examples = examples[:_HELD_OUT], examples[_HELD_OUT:]
    rows, batches = examples[0][0].shape[1], len(examples) // batch
    model = _Model(network, rows, len(shares))
    optimisers = [
        torch.optim.Muon(model.kernels[:-1], _RATE, weight_decay=0.1, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW([model.kernels[-1], *model.biases], _RATE, weight_decay=0, fused=True),
    ]
    noises = noise * torch.randn(batch, 4 * steps[-1], rows)
    for epoch in range(epochs):
        for number, chosen in enumerate(random.permutation(len(examples))[: batches * batch].reshape(batches, batch)):
            length = int(random.choice(steps))
            inputs, answers = _batch([examples[each] for each in chosen], length, random)
            gains = (1 + 0.15 * torch.randn(batch, 1, rows)) * (torch.rand(batch, 1, rows) > dropout)
            inputs = inputs * gains + noises[:, random.integers(3 * steps[-1]) :][:, :length]
            model.loss(inputs, answers, shares).backward()
            torch.nn.utils.clip_grad_norm_([*model.kernels, *model.biases], 0.5, foreach=True)
            done = (epoch + (number + 1) / batches) / epochs
            for optimiser in optimisers:
                optimiser.param_groups[0]["lr"] = _RATE * min(50 * done, 1.01 - done)
                optimiser.step()
                optimiser.zero_grad()
        with torch.no_grad():
            loss = model.loss(*_batch(held_out, steps[-1], np.random.default_rng(0)), shares)
        print(f"{network.name}, epoch {epoch + 1}: held-out loss {loss:.4f}", flush=True)
    return model.weights()


class _Model:
    """`Network.log_odds`, on (examples, steps, rows). Muon (Jordan et al. 2024) needs the kernels as matrices."""

    def __init__(self, network: Network, rows: int, answers: int) -> None:
        self._network, width, fold = network, network.width, network.fold
        blocks = [(width, taps, width) for _ in network.dilations for taps in (network.taps, 1)]
        self._shapes = [(width, 1, fold * rows), *blocks, (fold * answers, 1, width)]
        self.kernels = [
            torch.randn(count, taps * seen) * 0.5 / (taps * seen) ** 0.5 for count, taps, seen in self._shapes
        ]
        self.biases = [torch.zeros(count) for count, _, _ in self._shapes]
        self.biases[-1] -= 2
        for each in (*self.kernels, *self.biases):
            each.requires_grad_()

    def loss(self, inputs: Any, answers: Any, shares: list[float]) -> Any:
        exists = answers[:, None, :: self._network.fold, 0] >= 0
        with torch.autocast("cpu", torch.bfloat16):
            values = self._layer(0, inputs.view(len(inputs), 1, exists.shape[2], -1).permute(0, 3, 1, 2)).relu()
            for block, dilation in enumerate(self._network.dilations):
                seen = values if exists.all() else values * exists[:, None]
                values = values + self._layer(2 * block + 2, self._layer(2 * block + 1, seen, dilation).relu())
            log_odds = self._layer(-1, values).permute(0, 2, 3, 1).reshape(answers.shape).float()
        counts = (answers >= 0) * torch.tensor(shares) * len(shares)
        return torch.nn.functional.binary_cross_entropy_with_logits(log_odds, answers.clamp(min=0), counts)

    def weights(self) -> list[Floats]:
        pairs = ((self._kernel(place)[:, :, 0], bias) for place, bias in enumerate(self.biases))
        return [each.detach().numpy() for pair in pairs for each in pair]

    def _kernel(self, place: int) -> Any:
        count, taps, seen = self._shapes[place]
        return self.kernels[place].view(count, 1, taps, seen).permute(0, 3, 1, 2)

    def _layer(self, place: int, values: Any, dilation: int = 1) -> Any:
        reach = self._shapes[place][1] // 2 * dilation
        return torch.nn.functional.conv2d(values, self._kernel(place), self.biases[place], 1, (0, reach), (1, dilation))


def _batch(examples: list[Example], length: int, random: np.random.Generator) -> tuple[Any, Any]:
    inputs = np.zeros((len(examples), length, examples[0][0].shape[1]), np.float16)
    answers = np.full((len(examples), length, examples[0][1].shape[1]), -1, np.float16)
    for place, example in enumerate(examples):
        first = random.integers(max(1, len(example[0]) - length + 1))
        for table, steps in zip((inputs, answers), example, strict=True):
            part = steps[first : first + length]
            table[place, : len(part)] = part
    return torch.from_numpy(inputs).float(), torch.from_numpy(answers).float()


if __name__ == "__main__":
    main()
