"""What `mirviewer` exports. It shares the library, the cache and the user's work with the window and the commands."""

from mirviewer.annotations.layers import Item, Layer
from mirviewer.api.analysing import (
    analyze_form,
    analyze_harmony,
    analyze_pitch,
    analyze_rhythm,
    compute_feature,
    describe,
    find_works,
    follow,
    get_layers,
    note_table,
    work_table,
)
from mirviewer.api.correcting import (
    assign_bars,
    link_score,
    set_bar_line,
    set_chord,
    set_form,
    set_hold,
    set_key,
    set_layer,
    set_names,
    set_onset,
    set_pitch,
    set_return,
    set_rhythm,
    set_tuning,
)
from mirviewer.api.plugins import list_plugins, run_plugin
from mirviewer.api.searching import find_bars, find_motif, find_passage, find_returns, find_sung
from mirviewer.features.feature import Feature
from mirviewer.form.model import Part
from mirviewer.harmony.report import HarmonyReport
from mirviewer.library.recording import Recording
from mirviewer.library.search.hits import Hit
from mirviewer.melody.curve import PitchCurve
from mirviewer.plugins.model import Plugin
from mirviewer.rhythm.report import RhythmReport
from mirviewer.score.bar_map import Hold
from mirviewer.score.following.performance import Bar, Performance
from mirviewer.score.motifs.returns import Return
from mirviewer.works.model import Member, Work

__all__ = [
    "Bar",
    "Feature",
    "HarmonyReport",
    "Hit",
    "Hold",
    "Item",
    "Layer",
    "Member",
    "Part",
    "Performance",
    "PitchCurve",
    "Plugin",
    "Recording",
    "Return",
    "RhythmReport",
    "Work",
    "analyze_form",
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
    "list_plugins",
    "note_table",
    "run_plugin",
    "set_bar_line",
    "set_chord",
    "set_form",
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
