"""What the window's arguments need too. It loads no numpy, so that the window comes first."""

import argparse

from mirviewer.common.times import parse_time


def wrong_call(message: str) -> argparse.ArgumentError:
    return argparse.ArgumentError(None, message)


def time_option(text: str) -> float:
    try:
        return parse_time(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
