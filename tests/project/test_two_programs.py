"""Two programs make every kind of edit, while files are retagged, renamed, swapped and moved. Nothing gets lost.

The model is a plain table of facts about pieces of music. It knows nothing of files, hashes or records.
"""

import hashlib
import random
import shutil
from dataclasses import replace

import pytest

from mirviewer.annotations.editing import added, removed
from mirviewer.annotations.layers import Item, Layer
from mirviewer.common.errors import FileError
from mirviewer.library.recording import Place
from mirviewer.melody.curve import PitchEdit
from mirviewer.project import assignments, harmony, judgements, kinds, motifs, queries, scores, works
from mirviewer.project.labels import Label, labelling, labels_in
from mirviewer.project.onsets import onsets_of
from mirviewer.project.records import KINDS
from mirviewer.project.study import Study
from mirviewer.project.values import View
from mirviewer.score.following.model import Correction
from mirviewer.score.motifs.motif import motif_in
from mirviewer.score.notes.played import Onset
from mirviewer.score.searching.query import note_query
from mirviewer.works.model import Member, Work
from tests.support.music import music, write
from tests.support.scores import random_score

PIECES, STEPS = 3, 150  # all equally long


def plain(kind, key, values):
    return (
        lambda p, piece, value: [p.project.change(kind, value or kind.empty, p.recording(piece), key=key)],
        lambda p, piece: p.project.get(kind, p.recording(piece), key=key) or None,
        values,
    )


def rhythm(field, values):
    def write_field(p, piece, value):
        own = p.project.get(kinds.RHYTHM, p.recording(piece))
        return [p.project.change(kinds.RHYTHM, replace(own, **{field: value}), p.recording(piece))]

    return write_field, lambda p, piece: getattr(p.project.get(kinds.RHYTHM, p.recording(piece)), field), values


def onset_mark(time):
    def toggle(p, piece, value):
        marks = set(p.project.get(kinds.ONSET_MARKS, p.recording(piece))) - {time} | ({time} if value else set())
        return [p.project.change(kinds.ONSET_MARKS, tuple(sorted(marks)), p.recording(piece))]

    return toggle, lambda p, piece: time in p.project.get(kinds.ONSET_MARKS, p.recording(piece)) or None, [True]


def point(time):
    """Some lie in one piece of the layer."""

    def set_label(p, piece, label):
        own = p.layer(piece)
        layer = removed(own.layer, [row for row, item in enumerate(own.layer.items) if item.start == time]).layer
        return p.layers.rewriting(
            p.recording(piece), own, added(layer, [Item(time, time, label)] if label else []).layer
        )

    def label(p, piece):
        labels = [item.label for item in p.layer(piece).layer.items if item.start == time]
        return " and ".join(labels) or None

    return set_label, label, [f"a{time}", f"b{time}"]


def layer_flag(name):
    return (
        lambda p, piece, value: p.layers.setting(p.recording(piece), p.layer(piece), **{name: bool(value)}),
        lambda p, piece: getattr(p.layer(piece).head, name) or None,
        [True],
    )


def chord(start):
    def label(p, piece):
        items = [item for each in p.layers.shown(p.recording(piece)) if each.role == "chords" for item in each.items]
        return " and ".join(item.label for item in items if item.start == start) or None

    return (
        lambda p, piece, value: harmony.correcting(p.layers, p.recording(piece), "chords", start, start + 0.5, value),
        label,
        ["C", "F#m"],
    )


def bar_line(bar):
    def move(p, piece, time):
        line = time and Correction(bar, 1, time)
        return [p.project.change(kinds.BAR_LINE, line, p.recording(piece), p.score(piece), key=f"{bar}/1")]

    def time(p, piece):
        return next(
            (each.time for each in scores.bar_lines(p.project, p.recording(piece), p.score(piece)) if each.bar == bar),
            None,
        )

    return move, time, [1.0, 1.5]


def assignment():
    def assign(p, piece, bars):
        measures = bars and range(int(bars))
        return assignments.assigning(p.project, p.recording(piece), p.score(piece), measures, (0, 2))[:1]

    def last_bar(p, piece):
        return next((each.last for each in scores.assignments(p.project, p.recording(piece), p.score(piece))), None)

    return assign, last_bar, ["3", "4"]


def motif_return():
    def judge(p, piece, word):
        score = p.score(piece)
        motif = motif_in(note_query(score, bars="1", parts=("1",)))
        return motifs.judging(p.project, motif, score, motif.tones, word and word == "right")

    def word(p, piece):
        said = p.project.group(kinds.RETURN, p.score(piece)).values()
        return next(("wrong" if each.is_rejected else "right" for each in said), None)

    return judge, word, ["right", "wrong"]


def link():
    def set_link(p, piece, value):
        score = p.score(piece)
        return [scores.linking(p.project, score) if value else scores.unlinking(p.project, score.id)]

    def is_linked(p, piece):
        own = p.project.get(kinds.SCORE, p.score(piece))
        return (own and own.is_linked) or None

    return set_link, is_linked, [True]


def hit_mark():
    def mark(p, piece, value):
        verdict = value and value == "right"
        return judgements.judging(p.project, p.recording(piece), (0, 1), p.recording(piece + 1), (1, 2), verdict)

    def verdict(p, piece):
        marks = judgements.judgements_of(p.project, Place(p.recording(piece).id, 0, 1))
        return {True: "right", False: "wrong", None: None}[marks.get(Place(p.recording(piece + 1).id, 1, 2))]

    return mark, verdict, ["right", "wrong"]


def tick():
    def set_tick(p, piece, colour):
        hits = {(p.recording(piece + 1), (1, 2)): colour} if colour else {}
        return queries.ticking(p.project, p.recording(piece), (0, 1), hits)

    def colour(p, piece):
        return (queries.ticks_of(p.project, p.recording(piece), (0, 1)) or {}).get(
            Place(p.recording(piece + 1).id, 1, 2)
        )

    return set_tick, colour, [1, 2]


def work_name():
    def name(p, piece):
        own = Place(p.recording(piece).id, 0, 2)
        return next((each.name for each in works.known_works(p.project) if own in each.places), "") or None

    return lambda p, piece, value: works.renaming(p.project, p.work(piece), value or ""), name, ["Op. 1", "Op. 2"]


FACTS = {
    "tuning": (plain(kinds.TUNING, "", [])[0], lambda p, piece: p.recording(piece).manual_tuning_hz, [415.0, 430.0]),
    "performer": (
        plain(kinds.NAME, "performer", [])[0],
        lambda p, piece: p.recording(piece).tags.performer or None,
        ["A", "B"],
    ),
    "year": plain(kinds.NAME, "year", ["1950", "1960"]),
    "label": (
        lambda p, piece, value: labelling(p.project, [Label(p.recording(piece), "dance", value)]),
        lambda p, piece: labels_in(p.project)["dance"].get(p.recording(piece).id),
        ["Jig", "Reel"],
    ),
    "threshold": plain(kinds.ONSET_THRESHOLD, "superflux", [0.2, 0.4]),
    "drum": plain(kinds.DRUM_LABEL, "snare", ["kick", "none"]),
    "bpm": rhythm("bpm", [60.0, 90.0]),
    "meter": rhythm("beats_per_bar", [3, 4]),
    "pitch": plain(kinds.PITCH_EDIT, "edit", [PitchEdit(kind, 0.5, 1.0, 1) for kind in ("erased", "octave up")]),
    "note": (
        lambda p, piece, value: [
            p.project.change(kinds.NOTE_ONSET, value, p.recording(piece), p.score(piece), key="n")
        ],
        lambda p, piece: next(iter(onsets_of(p.project, p.recording(piece), p.score(piece))), None),
        [Onset("2", 0.0, 60, 0, time) for time in (1.0, 1.25)],
    ),
    "hidden": layer_flag("is_hidden"),
    "of work": layer_flag("is_of_work"),
    "link": link(),
    "return": motif_return(),
    "assignment": assignment(),
    "mark": hit_mark(),
    "tick": tick(),
    "work": work_name(),
    "reference": (
        lambda p, piece, value: [p.project.change(kinds.REFERENCE, bool(value), p.recording(piece), f"work{piece}")],
        lambda p, piece: works.reference_of(p.project, p.work(piece)) is not None or None,
        [True],
    ),
    "wording": (
        lambda p, piece, value: [p.project.change(kinds.WORDING, value, key=f"Title {piece}")],
        lambda p, piece: p.project.get(kinds.WORDING, key=f"Title {piece}"),
        ["Titel", "Titre"],
    ),
    **{f"onset {time}": onset_mark(time) for time in (0.5, 1.5)},
    **{f"point {time}": point(time) for time in (0.5, 1.5, 25.0)},
    **{f"chord {start}": chord(start) for start in (0.0, 1.0)},
    **{f"bar {bar}": bar_line(bar) for bar in "23"},
}


class Disk:
    def __init__(self, root, chance):
        self.root, self.chance, self.count = root, chance, 0
        self.home = root / "home"
        (folder := root / "music").mkdir()
        self.recordings = [write(folder / f"{piece}.flac", music(piece, chords=4)) for piece in range(PIECES)]
        self.scores = [folder / f"{piece}.abc" for piece in range(PIECES)]
        for piece, path in enumerate(self.scores):
            path.write_text(f"{piece} 8")

    def new_name(self, path):
        self.count += 1
        return path.with_name(f"file {self.count}{path.suffix}")

    def retag(self, piece):
        path = self.recordings[piece]
        write(path, music(piece, chords=4), title=self.new_name(path).name)

    def retag_and_rename(self, piece):
        self.retag(piece)
        self.recordings[piece] = self.recordings[piece].rename(self.new_name(self.recordings[piece]))

    def rename_score(self, piece):
        self.scores[piece] = self.scores[piece].rename(self.new_name(self.scores[piece]))

    def swap(self, piece):
        paths, other = self.chance.choice([self.recordings, self.scores]), (piece + 1) % PIECES
        spare = paths[piece].rename(self.new_name(paths[piece]))
        paths[other].rename(paths[piece])
        paths[piece], paths[other] = spare.rename(paths[other]), paths[piece]

    def rename_folder(self, piece):
        folder = self.recordings[0].parent
        folder = folder.rename(self.new_name(folder))
        self.recordings, self.scores = (
            [folder / each.name for each in paths] for paths in (self.recordings, self.scores)
        )


def read_score(library, path, progress=None):
    """The file names the piece and its number of bars, which spares the test the engraver."""
    if not path.exists():
        raise FileError(path, "no such file or folder")
    seed, bars = map(int, path.read_text().split())
    fingerprint = hashlib.sha256(path.read_bytes()).hexdigest()
    return replace(random_score(seed, bars), path=path, fingerprint=fingerprint)


class Program:
    def __init__(self, disk):
        self.disk, self.done, self.undone = disk, [], []
        self.study = Study(print, print)
        self.project, self.layers = self.study.project, self.study.layers
        self.unsaved, self.unseen = set(), set()  # facts

    def recording(self, piece):
        return self.study.recording(self.disk.recordings[piece % PIECES])

    def score(self, piece):
        return self.study.score(self.disk.scores[piece])

    def layer(self, piece):
        return next(each for each in self.layers.of(self.recording(piece)) if each.key == "shared")

    def work(self, piece):
        return Work(f"work{piece}", "", (Member(self.recording(piece), 0, 2),))

    def sync(self, other):
        self.project.sync()
        other.unseen |= self.unsaved
        self.unsaved, self.unseen = set(), set()

    def close(self):
        self.study.__exit__(None)

    def facts(self):
        found = {(name, piece): read(self, piece) for name, (_, read, _) in FACTS.items() for piece in range(PIECES)}
        return {fact: value for fact, value in found.items() if value is not None}


def catch_up(program, other, fact):
    """Where both set the very same thing at once, the later wins, which is no loss. All else may happen unsynced."""
    if fact in other.unsaved:
        other.sync(program)
    if fact in program.unseen:
        program.sync(other)


@pytest.mark.parametrize("seed", range(6))
def test_no_edit_is_lost_or_misplaced(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(scores, "load_score", read_score)
    chance, truth = random.Random(seed), {}
    disk = Disk(tmp_path, chance)
    programs = [Program(disk)]
    for piece in range(PIECES):
        first, recording = programs[0], programs[0].recording(piece)
        first.study.correct(first.layers.adding(recording, [Layer("Points", "points")], key="shared"))
        first.study.correct(first.layers.adding(recording, [Layer("Chords", "regions", role="chords")]))
    programs.append(Program(disk))

    def settled():
        for each in (0, 1, 0):
            programs[each].sync(programs[1 - each])
        return {fact: value for fact, value in truth.items() if value is not None}

    for _ in range(STEPS):
        number, piece = chance.randrange(2), chance.randrange(PIECES)
        program, other = programs[number], programs[1 - number]
        match chance.choices(
            ["edit", "undo", "redo", "sync", "files", "score", "look", "restart", "home"],
            [50, 12, 5, 10, 12, 2, 4, 3, 1],
        )[0]:
            case "edit":
                fact = (name := chance.choice(list(FACTS)), piece)
                catch_up(program, other, fact)
                before, after = truth.get(fact), chance.choice([*FACTS[name][2], *FACTS[name][2], None])
                if after != before:
                    program.project.apply(changes := FACTS[name][0](program, piece, after))
                    truth[fact], program.undone = after, []
                    program.done.append((fact, before, after, changes))
                    program.unsaved.add(fact)
                    other.done, other.undone = (
                        [s for s in steps if s[0] != fact] for steps in (other.done, other.undone)
                    )
            case "undo" | "redo" as way:
                source, target = (program.done, program.undone) if way == "undo" else (program.undone, program.done)
                if source:
                    fact, before, after, changes = source.pop()
                    program.project.apply(inverse := [each.inverse for each in reversed(changes)])
                    truth[fact] = before
                    target.append((fact, after, before, inverse))
                    program.unsaved.add(fact)
            case "sync":
                program.sync(other)
            case "files":
                chance.choice([disk.retag, disk.retag_and_rename, disk.rename_score, disk.swap, disk.rename_folder])(
                    piece
                )
            case "score":  # edited where the programs have last seen it
                settled()
                program.score(piece)
                settled()
                bars = int(disk.scores[piece].read_text().split()[1])
                disk.scores[piece].write_text(f"{piece} {bars + 1}")
                program.score(piece)
                settled()
            case "look":
                program.project.apply([program.project.change(kinds.VIEW, View(disk.root, (0, piece), None, 0, None))])
                assert settled() == program.facts()
            case "restart":
                program.close()
                other.unseen |= program.unsaved
                programs[number] = Program(disk)
            case "home":
                for each in programs:
                    each.close()
                disk.home = shutil.move(disk.home, disk.new_name(disk.home))
                monkeypatch.setenv("MIRVIEWER_HOME", str(disk.home))
                programs = [Program(disk), Program(disk)]
    expected = settled()
    assert len(expected) > 15
    for program in (*programs, Program(disk)):
        assert program.facts() == expected
        program.close()


def test_every_kind_of_correction_is_among_those_edits(tmp_path, monkeypatch):
    monkeypatch.setattr(scores, "load_score", read_score)
    program = Program(Disk(tmp_path, random.Random(0)))
    program.project.apply(program.layers.adding(program.recording(0), [Layer("Points", "points")], key="shared"))
    edited = {
        change.address.kind for write_fact, _, values in FACTS.values() for change in write_fact(program, 0, values[0])
    }
    program.close()
    assert {name for name, kind in KINDS.items() if kind.title} <= edited
