"""The shown recording's form."""

from mirviewer.common.errors import MirviewerError
from mirviewer.form.editing import blank
from mirviewer.form.model import Form
from mirviewer.form.stored import found_form
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.harmony import HarmonyAnalysis
from mirviewer.project.answers.form import SaidForm, choose_form, said_forms
from mirviewer.project.lanes.form import FormLane


class FormAnalysis(BackgroundWork):
    """Does nothing until it is made active."""

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.form: Form | None = None  # empty for speech and noise
        self.lanes: list[FormLane] = []
        self.said: list[SaidForm] = []
        self._app, self._harmony = app, app.controller(HarmonyAnalysis)
        self._found: Form | None = None
        self._asked: object = None
        for signal in (app.bars.changed, app.work_layers.changed, self._harmony.changed):
            signal.connect(self._after_task)

    @property
    def status(self) -> str:
        if self.form == ():
            return "No form: this is too short, or it has no chords and no tune. V splits it at the playhead."
        if not self._harmony.has_ended:
            return self._harmony.status
        return self.problem or ("Stopped. Press Resume." if self.stopped else "Finding the form…")

    def blank_lane(self) -> FormLane | None:
        """For the user's first border, where the program has found no form."""
        if self.form != () or not (recording := self._app.state.recording):
            return None
        return FormLane(self._app.layers, recording, self.said, (), blank(recording.duration), 1)

    def _after_task(self) -> None:
        app, recording = self._app, self._app.state.recording
        bars, followings = app.bars.shown, app.scores.followings_of(recording)
        asked = (recording, followings, bars and bars.times[bars.downbeats].tolist())
        if asked != self._asked or not self.active:
            self._tasks.cancel_all()
        if asked != self._asked:
            self._asked, self._found, self.problem, self.stopped = asked, None, "", False
        is_due = self.active and self._found is None and not (self.problem or self.stopped or self._tasks.running)
        if recording and is_due and self._harmony.has_ended:  # both read the same pitches, and the chords come first
            self._tasks.start(
                "form",
                lambda job: found_form(app.library, recording, bars, followings, job.progress),
                self._take,
                "Finding the form",
            )
        said = said_forms(app.layers, recording, app.work_layers.carried) if recording and self.active else []
        if not (recording and self.active and self._found is not None):
            self.form, self.lanes, self.said = None, [], []
        elif self.form is None or said != self.said:
            self.form, self.said = choose_form(said, self._found, recording), said
            of = app.layers, recording, said, self._found, self.form
            self.lanes = [FormLane(*of, level) for level in range(1, len(self.form) + 1)]
        self.changed.emit()

    def _take(self, found: Form) -> None:
        self._found, self.form = found, None

    def _fail(self, error: MirviewerError) -> None:
        self.problem = str(error)
        self._after_task()
