"""Every kind of record. The comments name the subjects after the first, and what the key is."""

from mirviewer.annotations.layers import Item
from mirviewer.common.times import Span
from mirviewer.melody.curve import PitchEdit
from mirviewer.project import values
from mirviewer.project.fields import Field
from mirviewer.project.records import Kind
from mirviewer.project.values import JudgedReturn, Judgement, LayerHead, Query, ScoreLink, Tick, View, WorkDecision
from mirviewer.rhythm.groove.kit import LABELS
from mirviewer.rhythm.methods import Corrections
from mirviewer.score.following.model import Assignment, Correction
from mirviewer.score.notes.played import Onset

TUNING: Kind[float | None] = Kind("tuning", "recording", "tunings", values.read_tuning, None)
# By field of `Tags`. An empty name hides the file's tag.
NAME: Kind[str | None] = Kind("name", "recording", "names", Field.text, None, travels=False)
# By kind of label.
LABEL: Kind[str] = Kind("label", "recording", "labels", Field.text, "", travels=False)
SUGGESTION: Kind[str] = Kind("suggestion", "recording", "", Field.text, "", travels=False)
# By the id of other music under its former name, to which the user would not move the work.
KEPT_APART: Kind[bool] = Kind("kept apart", "recording", "", Field.flag, False, travels=False)

RHYTHM: Kind[Corrections] = Kind("rhythm", "recording", "tempo and meter", values.read_corrections, Corrections())
ONSET_MARKS: Kind[tuple[float, ...]] = Kind(
    "onset marks",
    "recording",
    "marked onsets",
    lambda field: field.each(Field.number),
    (),
    tidy=lambda times: tuple(sorted(times)),
)
# By method.
ONSET_THRESHOLD: Kind[float | None] = Kind("onset threshold", "recording", "onset thresholds", Field.number, None)
# By the detector's name for the sound.
DRUM_LABEL: Kind[str] = Kind("drum label", "recording", "drum labels", lambda field: field.one_of(list(LABELS)), "")

# By a key of the layer's own; its items by that and the number of their stretch of time.
LAYER: Kind[LayerHead | None] = Kind("layer", "recording", "layers", values.read_layer_head, None)
ITEMS: Kind[tuple[Item, ...]] = Kind(
    "items", "recording", "layers", values.read_items, (), write=values.write_items, tidy=values.in_order
)
# By the name of a layer that the program offers, and the user does not want to see.
DISMISSED: Kind[bool] = Kind("dismissed", "recording", "", Field.flag, False)

SCORE: Kind[ScoreLink | None] = Kind("score", "score", "linked scores", values.read_score_link, None)
# And the score; by the bar's number and which of its lines it is.
BAR_LINE: Kind[Correction | None] = Kind("bar line", "recording", "bar lines", values.read_bar_line, None, 2)
# And the score; by the stretch of sound.
ASSIGNMENT: Kind[Assignment | None] = Kind("assignment", "recording", "assigned bars", values.read_assignment, None, 2)
# And the score; by the note.
NOTE_ONSET: Kind[Onset | None] = Kind("note onset", "recording", "onsets of notes", values.read_onset, None, 2)
# By a key of the edit's own.
PITCH_EDIT: Kind[PitchEdit | None] = Kind("pitch edit", "recording", "pitch curve", values.read_pitch_edit, None)
# By the motif's shape, and where the notes begin.
RETURN: Kind[JudgedReturn | None] = Kind("return", "score", "returns of motifs", values.read_return, None)

WORK: Kind[WorkDecision] = Kind("work", "work", "decisions on works", values.read_work, WorkDecision())
# And the work; by the start of the stretch.
MEMBER: Kind[Span | None] = Kind("member", "recording", "", values.read_pair, None, 2)
# And the work, whose other performances are compared with this one where there are no bars.
REFERENCE: Kind[bool] = Kind("reference", "recording", "choice of reference", Field.flag, False, 2)

# By span. The last two also have the hit's recording, and go by both spans.
QUERY: Kind[Query | None] = Kind("query", "recording", "", values.read_query, None)
JUDGEMENT: Kind[Judgement | None] = Kind("mark", "recording", "marks on hits", values.read_judgement, None, 2)
TICK: Kind[Tick | None] = Kind("tick", "recording", "ticks on hits", values.read_tick, None, 2)

# By the program's text in a figure.
WORDING: Kind[str | None] = Kind("wording", "nothing", "texts of figures", Field.text, None, 0)
VIEW: Kind[View | None] = Kind("view", "nothing", "", values.read_view, None, 0)


def key_of(*spans: Span) -> str:
    return " ".join(f"{time:.3f}" for span in spans for time in span)
