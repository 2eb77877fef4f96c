"""Train one of the two networks for beats and bars on the output of `renderings.py`, and write its weights.

It needs PyTorch, and takes a few minutes on one core.
"""

import argparse
from collections.abc import Callable, Iterator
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

Example: TypeAlias = tuple[Halves, Halves]  # inputs and answers, as (rows, steps); an answer of -1 does not count

_HELD_OUT = 100
_FEWEST_BEATS = 8


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("renderings", type=Path)
    parser.add_argument("network", choices=[BY_FRAME.name, BY_BEAT.name])
    parser.add_argument("--output", type=Path, default=Path(__file__).resolve().parents[1])
    options = parser.parse_args()
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    train = train_by_frame if options.network == BY_FRAME.name else train_by_beat
    weights = train(read_renderings(options.renderings), np.random.default_rng(0))
    np.savez_compressed(options.output / f"{options.network}.npz", *(each.astype(np.float16) for each in weights))


def train_by_frame(renderings: Iterator[Rendering], random: np.random.Generator) -> list[Floats]:
    examples = [frame_example(each) for each in renderings]
    return trained(
        BY_FRAME, examples, random, epochs=54, batch=8, steps=(480, 800), noise=0.15, dropout=0.05, stretch=0.17
    )


def train_by_beat(renderings: Iterator[Rendering], random: np.random.Generator) -> list[Floats]:
    examples = [example for each in renderings for example in beat_examples(each, random)]
    return trained(BY_BEAT, examples, random, epochs=16, batch=32, steps=(14, 48), noise=0.35, dropout=0.15)


def frame_example(rendering: Rendering) -> Example:
    frames, answers = frame_inputs(rendering.cues, 0, SECONDS), []
    for times in (rendering.beats, rendering.beats[rendering.places == 0]):
        distances = np.abs(np.arange(frames.shape[1])[:, None] - times * PITCH_RATE).min(axis=1, initial=9)
        answers.append((1.7 - 0.8 * distances).clip(0, 1))
    return frames.astype(np.float16), np.array(answers, np.float16)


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
        yield beat_inputs(rendering.cues, 0, frames, times).astype(np.float16), answers.astype(np.float16)


def trained(
    network: Network,
    examples: list[Example],
    random: np.random.Generator,
    *,
    epochs: int,
    batch: int,
    steps: tuple[int, int],
    noise: float,
    dropout: float,
    stretch: float = 0,
) -> list[Floats]:
    """Noise, stretching, and rows that are scaled or left out keep it from relying on how the renderings sound."""
    held_out, examples = examples[:_HELD_OUT], examples[_HELD_OUT:]
    layers, forward = _model(network, len(examples[0][0]), len(examples[0][1]))
    optimiser = torch.optim.AdamW(layers.parameters(), weight_decay=0.05, fused=True)
    batches = len(examples) // batch
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=epochs * batches, pct_start=0.1)
    noises = noise * torch.randn(batch, len(examples[0][0]), 4 * steps[1])
    for epoch in range(epochs):
        for chosen in random.permutation(len(examples))[: batches * batch].reshape(batches, batch):
            length = int(random.choice(steps))
            taken = round(length * random.uniform(1 - stretch, 1 + stretch))
            inputs, answers = _batch([examples[each] for each in chosen], taken, random)
            if stretch:
                inputs, answers = (torch.nn.functional.interpolate(x, length, mode="linear") for x in (inputs, answers))
            gains = (1 + 0.15 * torch.randn(*inputs.shape[:2], 1)) * (torch.rand(*inputs.shape[:2], 1) > dropout)
            inputs = inputs * gains + noises[:, :, random.integers(3 * steps[1]) :][:, :, :length]
            optimiser.zero_grad()
            _loss(forward(inputs, answers[:, :1] >= 0), answers).backward()
            torch.nn.utils.clip_grad_norm_(layers.parameters(), 0.5, foreach=True)
            optimiser.step()
            schedule.step()
        with torch.no_grad():
            inputs, answers = _batch(held_out, steps[1], np.random.default_rng(0))
            loss = _loss(forward(inputs, answers[:, :1] >= 0), answers)
        print(f"{network.name}, epoch {epoch + 1}: held-out loss {loss:.4f}", flush=True)
    return [
        each.detach().numpy().squeeze(2) if each.dim() > 1 else each.detach().numpy() for each in layers.parameters()
    ]


def _model(network: Network, rows: int, answers: int) -> tuple[Any, Callable[[Any, Any], Any]]:
    """`Network.run`, on (examples, rows, steps) and whether each step exists."""

    def layer(inputs: int, outputs: int, taps: int = 1, dilation: int = 1) -> Any:
        return torch.nn.Conv2d(inputs, outputs, (1, taps), padding=(0, taps // 2 * dilation), dilation=(1, dilation))

    width = network.width
    blocks = [(layer(width, width, network.taps, each), layer(width, width)) for each in network.dilations]
    first, last = layer(rows, width, 3 if network is BY_FRAME else 1), layer(width, answers)

    def forward(inputs: Any, exists: Any) -> Any:
        is_padded = not exists.all()
        with torch.autocast("cpu", torch.bfloat16):
            values = first(inputs[:, :, None].contiguous(memory_format=torch.channels_last)).relu()
            for wide, mixing in blocks:
                values = values + mixing(wide(values * exists[:, :, None] if is_padded else values).relu())
            return last(values)[:, :, 0].float()

    return torch.nn.ModuleList([first, *(each for block in blocks for each in block), last]), forward


def _batch(examples: list[Example], length: int, random: np.random.Generator) -> tuple[Any, Any]:
    inputs = np.zeros((len(examples), len(examples[0][0]), length), np.float16)
    answers = np.full((len(examples), len(examples[0][1]), length), -1, np.float16)
    for place, example in enumerate(examples):
        first = random.integers(max(1, example[0].shape[1] - length + 1))
        for table, rows in zip((inputs, answers), example, strict=True):
            part = rows[:, first : first + length]
            table[place, :, : part.shape[1]] = part
    return torch.from_numpy(inputs).float(), torch.from_numpy(answers).float()


def _loss(log_odds: Any, answers: Any) -> Any:
    counts = (answers >= 0).float()
    if answers.shape[1] > 2:
        counts[:, 1:] *= 0.2  # what holds for a whole example is soon learnt by heart
    return torch.nn.functional.binary_cross_entropy_with_logits(log_odds, answers.clamp(min=0), counts)


if __name__ == "__main__":
    main()
