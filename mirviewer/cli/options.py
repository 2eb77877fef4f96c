"""Options that several commands share."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mirviewer.audio.safe_export import check_file
from mirviewer.common.times import parse_time
from mirviewer.features.catalogue import DEFAULT_FEATURE, FEATURES, FeatureChoice, choose_feature


def wrong_call(message: str) -> argparse.ArgumentError:
    return argparse.ArgumentError(None, message)


def check_export(flag: str, path: Path | None, *endings: str) -> None:
    """Before the work is done."""
    if path and path.suffix.lower() not in endings:
        raise wrong_call(f"{flag} must end in {endings[0]}")
    if path:
        check_file(path)


def explained(choices: Mapping[Any, str]) -> str:
    return "; ".join(f"{name}: {meaning}" for name, meaning in choices.items())


def time_option(text: str) -> float:
    try:
        return parse_time(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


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
