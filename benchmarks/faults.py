"""Kills the program and damages its stores at random, and looks at what a user finds afterwards.

A trial passes with the clean result, or with a message that names the store whose content differs. What can be
computed again must always come out the same. Needs `fork`.
"""

import argparse
import importlib
import multiprocessing
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from benchmarks import fault_scene as scene
from benchmarks.common import report, seconds_for

Result = TypeVar("Result")

STORES = {
    "library": ["library.sqlite"],
    "library's backup and lock": ["library-backup.zip", "library.sqlite.lock"],
    "list of places": ["cache/search-v1/places.sqlite"],
    "segments": [f"cache/search-v1/*/*.{plane}" for plane in ("values", "coarse*", "notes")],
    "caches": [
        "cache/features-v1/*/*",
        "cache/descriptions-v1/*/*/*",
    ],
    "inverted index": ["cache/search-v1/*/codebook.npz", "cache/search-v1/*/*.trained-*"],
    "compiled kernels": ["cache/compiled/*/*"],
    "settings": ["settings.ini", "storage.json"],
}
_FORK = multiprocessing.get_context("fork")
_LOADED_AHEAD = ("cli.match", "cli.index", "cli.similar", "library.search.passages", "similar.describing")


def in_child(work: Callable[[], Result]) -> Result:
    with ProcessPoolExecutor(1, _FORK) as child:
        return child.submit(work).result()


def damaged(content: bytes, chance: random.Random) -> tuple[bytes, str]:
    at, kind = chance.randrange(len(content) or 1), chance.choice(["bit", "noise", "zeros", "cut", "emptied"])
    if kind in ("cut", "emptied"):
        return content[: at * (kind == "cut")], f"{kind} at {at}"
    length = 1 if kind == "bit" else min(chance.choice([16, 512, 4096]), len(content) - at) or 1
    flipped = bytes(byte ^ 1 << chance.randrange(8) for byte in content[at : at + 1])
    patch = {"bit": flipped, "noise": chance.randbytes(length), "zeros": bytes(length)}[kind]
    return content[:at] + patch + content[at + length :], f"{kind}, {length} bytes at {at}"


class Trials:
    def __init__(self, home: Path, seed: int) -> None:
        self.outcomes: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._home, self._template, self._seed = home, home.with_name("template"), seed
        in_child(scene.build)
        self._clean, said = in_child(scene.findings)
        if said:
            raise SystemExit(f"even without a fault: {said}")
        in_child(scene.as_if_closed)
        shutil.copytree(home, self._template)
        self._step = _FORK.RawValue("i", 0)  # the last that the child has completed
        self._works: dict[str, Callable[[], object]] = {
            "import": scene.import_all,
            "search": scene.search_all,
            "library edits": partial(scene.edit, self._note),
            "layer edits": partial(scene.annotate, self._note),
        }
        self._seconds: dict[str, float] = {}
        self._after_step = {
            "library edits": ("library", self._states(scene.edit, scene.stored_work)),
            "layer edits": ("library", self._states(scene.annotate, scene.stored_work)),
        }

    def kill(self, number: int) -> None:
        chance, name = random.Random(f"kill {self._seed} {number}"), list(self._works)[number % len(self._works)]
        if name not in self._seconds:
            self._seconds[name] = seconds_for(self._started(name).join)
        while True:  # until it is met at work
            child, delay = self._started(name), chance.uniform(0, self._seconds[name])
            time.sleep(delay)
            child.kill()
            child.join()
            if child.exitcode == -signal.SIGKILL:
                break
            if child.exitcode:
                raise SystemExit(f"{name} has failed by itself")
        allowed = {part: [value] for part, value in self._clean.items()}
        if name in self._after_step:  # the step in hand is there wholly or not at all
            part, states = self._after_step[name]
            allowed[part] = states[self._step.value : self._step.value + 2]
        self._judge(f"killed in {name}", f"after {delay:.3f} s", allowed)

    def damage(self, number: int) -> None:
        chance, store = random.Random(f"damage {self._seed} {number}"), list(STORES)[number % len(STORES)]
        self._reset()
        path = chance.choice(sorted(path for pattern in STORES[store] for path in self._home.glob(pattern)))
        content = before = path.read_bytes()
        while content == before:
            content, how = damaged(before, chance)
        path.write_bytes(content)
        self._judge(f"damaged {store}", f"{path.name}: {how}", {part: [value] for part, value in self._clean.items()})

    def _judge(self, trial: str, details: str, allowed: dict[str, list[str]]) -> None:
        try:
            found, said = in_child(scene.findings)
        except Exception as error:  # a traceback or a crash
            outcome, said = "FAILED", repr(error)
        else:
            differing = [part for part in found if found[part] not in allowed[part]]
            if differing:
                is_named = all(part in said for part in differing) and "nothing was lost" not in said
                outcome, said = "loss named" if is_named else "FAILED", f"{', '.join(differing)} differs; {said}"
            else:
                outcome = "clean, with a message" if said else "clean"
        self.outcomes[trial][outcome] += 1
        if not outcome.startswith("clean"):
            print(f"{outcome}: {trial}, {details}: {said}", file=sys.stderr, flush=True)

    def _reset(self) -> None:
        shutil.rmtree(self._home)
        shutil.copytree(self._template, self._home)

    def _note(self, step: int) -> None:
        self._step.value = step

    def _started(self, name: str) -> Any:
        self._reset()
        self._note(0)
        if name == "import":
            for folder in ("search-v1", "features-v1"):
                shutil.rmtree(self._home / "cache" / folder)
        elif name == "search":  # so that it has something to write: the other feature's store, and the codebook
            in_child(scene.drop_what_searches_store)
        child = _FORK.Process(target=self._works[name])
        child.start()
        return child

    def _states(self, work: Callable[[Callable[[int], None]], None], state: Callable[[], str]) -> list[str]:
        """Before the first step, and after each."""

        def collect() -> None:
            states = [state()]
            work(lambda step: states.append(state()))
            sending.send(states)

        self._reset()
        receiving, sending = _FORK.Pipe(duplex=False)
        child = _FORK.Process(target=collect)
        child.start()
        sending.close()
        states: list[str] = receiving.recv()
        child.join()
        return states


def _load_ahead() -> None:
    """So that the children need not. No kernel of the program is loaded, as they must read those from the home."""
    for name in _LOADED_AHEAD:
        importlib.import_module(f"mirviewer.{name}")
    importlib.import_module("mirviewer.common.compiler").njit()(lambda: 0)()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--damages", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder).resolve() / "home"
        os.environ.update(MIRVIEWER_HOME=str(home), NUMBA_CACHE_DIR=str(home / "cache" / "compiled"))
        _load_ahead()
        trials = Trials(home, options.seed)
        for number in range(options.kills):
            trials.kill(number)
        for number in range(options.damages):
            trials.damage(number)
    for trial, outcomes in trials.outcomes.items():
        report(trial, "; ".join(f"{count} {outcome}" for outcome, count in sorted(outcomes.items())))
    return int(any(outcomes["FAILED"] for outcomes in trials.outcomes.values()))


if __name__ == "__main__":
    sys.exit(main())
