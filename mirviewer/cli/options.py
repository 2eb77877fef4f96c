"""Options that several commands share."""

import argparse
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mirviewer.audio.safe_export import check_file
from mirviewer.cli.arguments import wrong_call
from mirviewer.common.errors import MirviewerError
from mirviewer.features.catalogue import DEFAULT_FEATURE, FEATURES, FeatureChoice, choose_feature
from mirviewer.features.notes import HIGHEST_TUNING_HZ, LOWEST_TUNING_HZ
from mirviewer.library.importing.scan import absolute
from mirviewer.score.model import Score
from mirviewer.score.reading.files import MOTIF_NOTATIONS, read_motif

if TYPE_CHECKING:
    from mirviewer.project.study import Study


def check_export(flag: str, path: Path | None, *endings: str) -> None:
    """Before the work is done."""
    if path and path.suffix.lower() not in endings:
        raise wrong_call(f"{flag} must end in {' or '.join(each for each in endings if each != '.htm')}")
    if path:
        check_file(path)


def explained(choices: Mapping[Any, str]) -> str:
    return "; ".join(f"{name}: {meaning}" for name, meaning in choices.items())


def add_correction_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("your corrections, which every command answers with")
    source = group.add_mutually_exclusive_group()
    source.add_argument(
        "--workspace", type=absolute, metavar="FILE", help="take them from it, not from your collection"
    )
    source.add_argument("--automatic", action="store_true", help="leave them out: the answer of a fresh installation")
    group.add_argument("--tuning", type=_tuning, metavar="HZ", help="the pitch of A in all recordings of this call")


def _tuning(text: str) -> float:
    with suppress(ValueError):
        if LOWEST_TUNING_HZ <= (hz := float(text.lower().removesuffix("hz").replace(",", "."))) <= HIGHEST_TUNING_HZ:
            return hz
    raise argparse.ArgumentTypeError(f"'{text}' is not a pitch from {LOWEST_TUNING_HZ:g} to {HIGHEST_TUNING_HZ:g} Hz")


def add_passage_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--bars", default="", metavar="5-8", help="of a score, by their printed numbers")
    parser.add_argument("--part", action="append", default=[], metavar="NAME", help="of a score; or a staff's number")


def add_notes_options(parser: argparse.ArgumentParser) -> None:
    add_passage_options(parser)
    parser.add_argument("--notes", metavar="TEXT", help="a motif, in place of a file")
    parser.add_argument("--notation", type=str.lower, choices=MOTIF_NOTATIONS, help="of --notes; default: abc")


def typed_motif(study: "Study", options: argparse.Namespace) -> Score:
    try:
        return study.heed(read_motif(options.notes, options.notation or "abc"))
    except MirviewerError as error:
        raise wrong_call(f"--notes: {error}") from None


def add_feature_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--feature", type=str.lower, choices=FEATURES, default=DEFAULT_FEATURE, help=f"default: {DEFAULT_FEATURE}"
    )
    known = "; ".join(
        f"{name}: {', '.join(f'{key}={value}' for key, value in vars(kind.defaults).items())}"
        for name, kind in FEATURES.items()
        if vars(kind.defaults)
    )
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help=f"change a setting of the feature ({known})"
    )


def setting_changes(options: argparse.Namespace) -> dict[str, str]:
    return dict(change.partition("=")[::2] for change in options.set)


def chosen_feature(options: argparse.Namespace) -> FeatureChoice:
    try:
        return choose_feature(options.feature, setting_changes(options))
    except ValueError as error:
        raise wrong_call(f"--set: {error}") from None
