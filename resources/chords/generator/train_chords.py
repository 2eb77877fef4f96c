"""Train the chord network on random pieces and write its weights. It needs PyTorch, and some minutes on one core.

The default paths are those of Debian's packages fluidsynth, fluid-soundfont-gm and musescore-general-soundfont-small.
"""

import argparse
import pickle
from pathlib import Path

import numpy as np
import torch
from chord_examples import Material, make_material, mixed
from torch.nn import functional

from mirviewer.harmony.chords import QUALITIES
from mirviewer.harmony.network import ABOVE, BELOW, MARGIN, OCTAVES, STRIDES, logits

_SOUNDFONTS = [Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"), Path("/usr/share/sounds/sf3/MuseScore_General_Lite.sf3")]
_NOTE_CHANNELS, _CHANNELS = 8, 24
_MIXES_PER_STEP = 6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--soundfonts", type=Path, nargs="+", default=_SOUNDFONTS)
    parser.add_argument("--pieces", type=int, default=260, help="for each soundfont")
    parser.add_argument("--steps", type=int, default=4500)
    parser.add_argument("--material", type=Path, help="a file in which to keep the renderings for another run")
    parser.add_argument("--output", type=Path, default=Path(__file__).resolve().parents[1] / "weights.npz")
    options = parser.parse_args()
    if options.material and options.material.exists():
        material = pickle.loads(options.material.read_bytes())
    else:
        material = make_material(options.soundfonts, options.pieces, np.random.default_rng(0))
        if options.material:
            options.material.write_bytes(pickle.dumps(material))
    weights = train(material, options.steps)
    np.savez_compressed(options.output, **{name: each.detach().half().numpy() for name, each in weights.items()})


def train(material: Material, steps: int) -> dict[str, torch.Tensor]:
    torch.manual_seed(0)
    random, weights = np.random.default_rng(1), _untrained()
    optimiser = torch.optim.AdamW(weights.values(), weight_decay=0.05, betas=(0.9, 0.98))
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=steps, pct_start=0.08)
    losses = []
    for step in range(steps):
        mixes = [mixed(material, random) for _ in range(_MIXES_PER_STEP)]
        frames, chords, basses, notes = (torch.from_numpy(np.concatenate(each)) for each in zip(*mixes, strict=True))
        with torch.autocast("cpu", torch.bfloat16):
            answers = logits(functional.pad(frames, (0, 0, MARGIN, MARGIN)), weights)
        of_chords, of_none, of_basses, of_notes = (each.float() for each in answers)
        loss = functional.cross_entropy(torch.column_stack([of_chords, of_none]), chords)
        losses.append(loss.item())
        loss = loss + 0.4 * functional.cross_entropy(of_basses, basses)
        loss = loss + 2 * functional.binary_cross_entropy_with_logits(of_notes, notes)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 1)
        optimiser.step()
        schedule.step()
        if step % 100 == 99:
            print(f"step {step + 1}: loss on chords {np.mean(losses[-100:]):.3f}", flush=True)
    return weights


def _untrained() -> dict[str, torch.Tensor]:
    layers, wide, answers = len(STRIDES), _CHANNELS, 3 + len(QUALITIES)
    shapes_and_spreads = {
        "overtones": ((3, BELOW + ABOVE + 3, _NOTE_CHANNELS), 0.03),
        "register": ((12 * OCTAVES, _NOTE_CHANNELS), 0.0),
        "octaves": ((OCTAVES * _NOTE_CHANNELS, wide), 0.15),
        "intervals": ((layers, 12, wide, wide), 0.04),
        "before": ((layers, wide, wide), 0.12),
        "after": ((layers, wide, wide), 0.12),
        "biases": ((layers, wide), 0.0),
        "onward": ((layers, wide, wide), 0.1),
        "answers": ((wide, answers), 0.15),
        "priors": ((answers,), 0.0),
    }
    weights = {name: spread * torch.randn(shape) for name, (shape, spread) in shapes_and_spreads.items()}
    # A head start: each channel begins as a note that stands out from its neighbours.
    weights["overtones"][1, BELOW : BELOW + 3] += torch.tensor([-0.5, 1.5, -0.5])[:, None]
    return {name: each.requires_grad_() for name, each in weights.items()}


if __name__ == "__main__":
    main()
