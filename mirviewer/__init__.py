"""Find a passage of music in a collection of recordings. What is exported here is the public Python API."""

from typing import TYPE_CHECKING, Any

from mirviewer.common.errors import FileError, MirviewerError, QueryError
from mirviewer.version import __version__ as __version__

if TYPE_CHECKING:
    from mirviewer.api import (
        Bar,
        Feature,
        HarmonyReport,
        Hit,
        Hold,
        Item,
        Layer,
        Member,
        Performance,
        PitchCurve,
        Recording,
        Return,
        RhythmReport,
        Work,
        analyze_harmony,
        analyze_pitch,
        analyze_rhythm,
        assign_bars,
        compute_feature,
        describe,
        find_bars,
        find_motif,
        find_passage,
        find_returns,
        find_sung,
        find_works,
        follow,
        get_layers,
        link_score,
        note_table,
        set_bar_line,
        set_chord,
        set_hold,
        set_key,
        set_layer,
        set_names,
        set_onset,
        set_pitch,
        set_return,
        set_rhythm,
        set_tuning,
        work_table,
    )

__all__ = [
    "Bar",
    "Feature",
    "FileError",
    "HarmonyReport",
    "Hit",
    "Hold",
    "Item",
    "Layer",
    "Member",
    "MirviewerError",
    "Performance",
    "PitchCurve",
    "QueryError",
    "Recording",
    "Return",
    "RhythmReport",
    "Work",
    "analyze_harmony",
    "analyze_pitch",
    "analyze_rhythm",
    "assign_bars",
    "compute_feature",
    "describe",
    "find_bars",
    "find_motif",
    "find_passage",
    "find_returns",
    "find_sung",
    "find_works",
    "follow",
    "get_layers",
    "link_score",
    "note_table",
    "set_bar_line",
    "set_chord",
    "set_hold",
    "set_key",
    "set_layer",
    "set_names",
    "set_onset",
    "set_pitch",
    "set_return",
    "set_rhythm",
    "set_tuning",
    "work_table",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `mirviewer --help` need not wait for numpy.
    if name in __all__:
        from mirviewer import api

        return getattr(api, name)
    raise AttributeError(f"module 'mirviewer' has no attribute '{name}'")
