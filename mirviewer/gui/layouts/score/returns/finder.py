"""Finding the returns of a motif in scores, and going to them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal

from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.common.times import Span
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.score import FOLDER, FORMS_WANTED
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import RETURN
from mirviewer.project.motifs import find_returns, heard_in, judging
from mirviewer.project.scores import read_named
from mirviewer.score.following.model import Following
from mirviewer.score.model import Score
from mirviewer.score.motifs.collection import load_textures, scan_scores
from mirviewer.score.motifs.motif import FORMS, Form, Motif, motif_in
from mirviewer.score.motifs.returns import Found, Heard, Return
from mirviewer.score.motifs.texture import texture_of
from mirviewer.score.searching.query import NoteQuery
from mirviewer.score.searching.tone_files import tone_file

SCOPES = {"recordings": "In the recordings", "score": "In this score", "folder": "In a folder of scores…"}
MOST_RETURNS = 300
_TONE_PACE = 1.3  # without a tempo, about 90 quarters a minute


class ReturnFinder(BackgroundWork):
    found_changed = Signal()
    moved = Signal()  # to another return, or to another score

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self._app = app
        self.scope, self.lists_all = "recordings", False
        self.motif: Motif | None = None
        self.found: Found | None = None
        self.current: Return | None = None
        self.unlinked: Score | None = None  # of the folder, shown in place of the linked one
        self.scores_searched = 0
        self._heard: Span | None = None
        self._searched: Score | None = None
        app.editor.watch(self._search, RETURN)
        app.searcher.began.connect(partial(self.set_scope, "recordings"))
        app.scores.chosen.connect(self._follow_score)
        app.workspaces.leaving.connect(partial(self.set_scope, "recordings"))

    @property
    def is_on(self) -> bool:
        return self.scope != "recordings"

    @property
    def folder(self) -> Path:
        return Path(self._app.preferences.get(FOLDER, "") or Path.home())

    @property
    def forms(self) -> list[Form]:
        wanted = self._app.preferences.get(FORMS_WANTED, [""])
        return [form for form in FORMS if form == "plain" or form in wanted]

    @property
    def score(self) -> Score | None:
        """The one to be shown."""
        return self.unlinked or self._app.scores.score

    @property
    def listed(self) -> list[Return]:
        """Doubtful and rejected ones only on request, or if there is nothing else."""
        returns = self.found.returns if self.found and self.is_on else []
        sure = [each for each in returns if not (each.is_doubtful or each.is_rejected)]
        return returns if self.lists_all or all(each.is_query for each in sure) else sure

    @property
    def kept(self) -> list[Return]:
        """The listed ones that are not rejected, in the shown score."""
        return [each for each in self.listed if self.score and each.score == self.score.path and not each.is_rejected]

    @property
    def is_selected(self) -> bool:
        """Whether no other passage is than the return that was last heard."""
        return self._app.state.selection in (None, self._heard)

    def set_scope(self, scope: str, folder: Path | None = None) -> None:
        if folder:
            self._app.preferences.set(FOLDER, str(folder))
        if scope != self.scope or folder:
            self.scope = scope
            self._begin()

    def toggle_form(self, form: Form) -> None:
        self._app.preferences.set(FORMS_WANTED, sorted({*self.forms} ^ {form}))
        self._search()

    def set_lists_all(self, lists_all: bool) -> None:
        self.lists_all = lists_all
        self.found_changed.emit()

    def find(self, query: NoteQuery) -> None:
        try:
            self.motif = motif_in(query)
        except FileError as error:
            self._app.state.noticed.emit(f"{error.cause.capitalize()}.")
            return
        self._begin()

    def judge(self, found: Return | None, is_right: bool | None) -> None:
        """Saying the same again takes it back."""
        if found and self.motif and self.score and self.score.path == found.score and not found.is_query:
            word = None if found.is_corrected and found.is_rejected != is_right else is_right
            changes = judging(self._app.project, self.motif, self.score, found.notes, word)
            self._app.editor.do("Reject the Return" if word is False else "Confirm the Return", changes)

    def add(self, query: NoteQuery) -> None:
        try:
            changes = self.motif and judging(self._app.project, self.motif, query.score, motif_in(query).tones, True)
        except FileError as error:
            self._app.state.noticed.emit(f"{error.cause.capitalize()}.")
            return
        self._app.editor.do("Add a Return", changes or [])

    def heard(self, found: Return) -> list[tuple[Recording, Heard]]:
        players = self._app.scores.players(found.score)
        return [(own, each) for own, following in players for each in heard_in(found, own.path, following)]

    def following(self) -> Following | None:
        return (
            None if self.unlinked else self._app.scores.following(self._app.scores.current, self._app.state.recording)
        )

    def play(self, found: Return, step: int = 0) -> None:
        """In the shown recording if that plays it, or so many performances on; with a plain tone if none does."""
        app, self.current = self._app, found
        if found.score not in app.scores.scores and not (self.unlinked and self.unlinked.path == found.score):
            read = partial(read_named, app.project, found.score)
            self._tasks.start("read", lambda job: read(job.progress), self._show_unlinked, "Reading the score")
            self.moved.emit()
            return
        if found.score in app.scores.scores:
            self.unlinked = None
            if found.score != app.scores.current:
                app.scores.choose(found.score)
        self.moved.emit()
        if heard := self.heard(found):
            here = [number for number, (own, _) in enumerate(heard) if own.path == app.state.path]
            nearest = min(here, key=lambda number: abs(heard[number][1].start - app.state.playhead), default=0)
            self._hear(*heard[(nearest + step) % len(heard)])
        elif score := self.score:
            query = NoteQuery(score, found.start_quarters, found.end_quarters, found.staves)
            tone = partial(tone_file, app.library, query, 1 if score.has_tempo else _TONE_PACE)
            self._tasks.start("tone", lambda job: tone(job.progress), app.transport.sound)

    def resume(self) -> None:
        self.stopped = False
        self._search()

    def _hear(self, recording: Recording, heard: Heard) -> None:
        state = self._app.state
        state.show(recording.path, recording)
        state.select((heard.start, heard.end))
        state.set_playhead(heard.start)
        self._heard = state.selection
        self._app.transport.play()

    def _show_unlinked(self, score: Score) -> None:
        self.unlinked = score
        if self.current and self.current.score == score.path:
            self.play(self.current)

    def _follow_score(self) -> None:
        if self.scope == "score" and self._app.scores.score is not self._searched:
            self._begin()

    def _begin(self) -> None:
        self.found = self.current = self.unlinked = None
        self.lists_all = False
        self._search()
        self.moved.emit()
        self.found_changed.emit()

    def _search(self) -> None:
        app, motif, forms, folder, self.problem = self._app, self.motif, self.forms, self.folder, ""
        score = self._searched = app.scores.score if self.scope == "score" else None

        def work(motif: Motif, job: Job) -> tuple[Found, int, list[FileError]]:
            textures, problems = [texture_of(score)] if score else [], list[FileError]()
            if not score:
                files = scan_scores([folder], job.progress)
                textures, problems = load_textures(app.library, files.files, job.progress)
                problems += files.problems
            return (
                find_returns(app.project, motif, textures, forms, MOST_RETURNS, job.progress),
                len(textures),
                problems,
            )

        self._tasks.cancel_all()
        if motif and (score or self.scope == "folder"):
            self._tasks.start("search", partial(work, motif), self._take, "Searching the scores")
        self.changed.emit()

    def _take(self, outcome: tuple[Found, int, list[FileError]]) -> None:
        former, is_first = self.current, self.found is None
        self.found, self.scores_searched, problems = outcome
        same = (e for e in self.found.returns if former and (e.score, e.notes) == (former.score, former.notes))
        self.current = next(same, None)
        if problems and is_first:
            self._app.state.tell("", [f"Not searched: {each}" for each in problems])
        self.found_changed.emit()

    def _fail(self, error: MirviewerError) -> None:
        self._app.state.noticed.emit(str(error))
        super()._fail(error)
