"""What earlier versions kept elsewhere, and a workspace now holds."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mirviewer.rhythm.groove.kit import LABELS
from mirviewer.workspace.model import SavedRecording, Workspace


def with_former_drum_labels(workspace: Workspace, stored: Mapping[str, Any], *, takes_all: bool) -> Workspace:
    """Before format 3 they were among the settings, by path. Only the collection takes those of other recordings."""
    if workspace.version >= 3:
        return workspace
    labels = {
        Path(path): {name: label for name, label in each.items() if label in [*LABELS]}
        for path, each in stored.items()
        if isinstance(each, dict)
    }
    recordings = [replace(each, drum_labels=labels.pop(each.path, {})) for each in workspace.recordings]
    others = [SavedRecording(path, listed=False, drum_labels=each) for path, each in labels.items() if takes_all]
    return replace(workspace, recordings=(*recordings, *others))
