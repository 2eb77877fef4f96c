"""Verovio in a process of its own: it holds the interpreter's lock while it works, and some files crash it."""

from mirviewer.common.child_process import ChildError, ChildProcess


class EngraverError(ChildError):
    """The cause, to follow a score's name."""


class Engraver(ChildProcess):
    error = EngraverError
    not_started = "the engraver could not be started ({cause})"
    crashed = "the engraver crashed on it"
    hung = "the engraver was still not done with it after {seconds} s"
    out_of_memory = "there is not enough memory to read it"
    failed = "its notation could not be understood ({cause})"
