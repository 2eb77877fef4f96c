"""Chooses the command, and turns errors into one line and an exit status."""

import argparse
import importlib
import sys
from collections.abc import Sequence
from typing import NoReturn

from mirviewer.cli.guarded_output import OutputError, guarded_output
from mirviewer.common.errors import MirviewerError, QueryError
from mirviewer.library.home import Home, keep_compiled_code_in

# Each is a module of this package with `add_arguments` and `run`. Without a command, `window` runs.
COMMANDS = {
    "match": "find a passage, some bars of a score, a motif or a sung tune in recordings",
    "follow": "find the bars of a score in recordings",
    "notes": "measure the timing, loudness, intonation and vibrato of each note of a score in recordings",
    "motif": "find where a motif comes back in scores, and where recordings play it",
    "works": "group recordings by the work that they play",
    "analyze": "give the tuning, beats, tempo, meter, drums, key, chords and more of recordings",
    "features": "export a feature as CSV or NPZ",
    "convert": "convert annotations from one file format to another",
    "transfer": "carry annotations from one performance to another",
    "index": "compute and store what a search needs",
    "similar": "rank recordings by how alike they are in rhythm, timbre and harmony",
    "learn": "learn dance, meter, speed class or tempo from labels, and suggest them for the rest",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    keep_compiled_code_in(Home.default())
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        parser = _Parser(prog=f"mirviewer {name}", description=COMMANDS[name])
    else:
        name = "window"
        parser = _Parser(
            prog="mirviewer",
            description="Look at music, select a passage, and find it in every other recording.",
            epilog="commands (each has its own --help):\n" + "\n".join(f"  {k:10}{v}" for k, v in COMMANDS.items()),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    command = importlib.import_module(f"mirviewer.cli.{name}")
    command.add_arguments(parser)
    if name in COMMANDS:
        from mirviewer.cli.options import add_correction_options  # only now, as it loads numpy

        add_correction_options(parser)
    try:
        with guarded_output():
            return int(command.run(parser.parse_intermixed_args(words)))
    except argparse.ArgumentError as error:
        parser.error(str(error))
    except MirviewerError as error:
        if isinstance(error, OutputError) and isinstance(error.__cause__, BrokenPipeError):
            return 0  # the reader, `head` say, has seen enough
        print(f"mirviewer: {error}", file=sys.stderr)
        return 2 if isinstance(error, QueryError) else 1
    except KeyboardInterrupt:
        return 130
