"""Progress of work that is done in steps."""

from mirviewer.progress import Progress


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """For the step that takes the whole from `start` to `end`."""
    return lambda share: progress(start + share * (end - start))
