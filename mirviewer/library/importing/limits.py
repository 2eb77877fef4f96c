"""Refusing features that would take too much room."""

from pathlib import Path

from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.features.catalogue import FeatureChoice

# One recording's feature is held whole, and a search needs a scaled copy beside it.
RECORDING_BUDGET_BYTES = 400 * 10**6
# For features other than chroma, which can only be searched from end to end.
COLLECTION_BUDGET_BYTES = 10**9


def most_seconds_searched(choice: FeatureChoice) -> float:
    return float("inf") if choice.kind.is_chroma else COLLECTION_BUDGET_BYTES / choice.bytes_per_second


def refuse_oversize_recording(path: Path, seconds: float, choice: FeatureChoice) -> None:
    if seconds * choice.bytes_per_second > RECORDING_BUDGET_BYTES:
        minutes = RECORDING_BUDGET_BYTES / choice.bytes_per_second // 60
        raise FileError(
            path,
            f"it is too long for the feature {choice.kind.title}, which would take more than "
            f"{RECORDING_BUDGET_BYTES / 1e6:g} MB; choose a smaller feature, or cut it to {minutes:.0f} minutes",
        )


def refuse_oversize_collection(seconds: float, choice: FeatureChoice) -> None:
    if seconds > most_seconds_searched(choice):
        raise MirviewerError(
            f"the feature {choice.kind.title} would take more than {COLLECTION_BUDGET_BYTES / 1e9:g} GB for these "
            f"recordings; choose a smaller feature, or at most {most_seconds_searched(choice) / 3600:.1f} hours of "
            "recordings"
        )
