from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mirviewer.audio.info import Tags
from mirviewer.project.judgements import Place
from mirviewer.works.finding import decisions
from mirviewer.works.finding.grouping import PlayedScore, group_works
from mirviewer.works.finding.shared_passages import SharedPassages
from mirviewer.works.finding.stretches import _extent, same_music
from tests.support.archives import made_up_recording

ALL = {name: made_up_recording(Path(f"/music/{name}.wav"), 600) for name in "abcdef"}


def whole(name):
    return Place(name, 0.0, 60.0)


def grouped(pairs, known=(), scores=(), recordings=None):
    ties = [(50.0, whole(one), whole(other)) for one, other in pairs.split()]
    works = group_works(recordings or list(ALL.values()), ties, known, scores)
    return {"".join(sorted(each.recording.fingerprint for each in work.members)): work for work in works}


def test_a_key_outlasts_new_recordings_and_the_loss_of_the_first():
    work = grouped("bc")["bc"]
    known = decisions.renamed((), work, "Mine")
    later = grouped("ac cd", known, recordings=[ALL[name] for name in "acd"])["acd"]
    assert (later.key, later.name) == (work.key, "Mine")


def test_a_split_holds_when_a_new_recording_is_like_both():
    work = grouped("ab bc")["abc"]
    known = decisions.split((), work, [work.members[0]])
    works = grouped("ab bc da db", known)
    assert (sorted(works), works["bc"].key) == (["ad", "bc"], work.key)
    assert works["ad"].key != work.key


def test_a_merge_keeps_both_keys_and_a_rejection_holds():
    first, second = (grouped("ab cd")[name] for name in ("ab", "cd"))
    known = decisions.merged((), [first, second])
    merged = grouped("ab cd de", known)["abcde"]
    assert (merged.key, merged.former_keys) == (first.key, (second.key,))
    assert list(grouped("ab cd de", decisions.rejected(known, merged.members[:1]))) == ["bcde"]
    assert grouped("ab cd de", decisions.rejected(known, merged.members)) == {}


def test_a_score_joins_its_players_and_names_them():
    score = PlayedScore(Path("/s.mxl"), "Minuet", (whole("b"), whole("c")))
    work = grouped("ab", scores=[score])["abc"]
    assert (work.name, work.score) == ("Minuet", score.path)


@pytest.mark.parametrize(
    ("paths", "tags", "name"),
    [
        (("x/1", "y/2"), [Tags("Träumerei", composer="Robert Schumann")] * 2, "Schumann: Träumerei"),
        (("x/1", "y/2"), [Tags("Summertime (live)"), Tags("Summertime - 1999 remaster")], "Summertime"),
        (("x/03 Gould Aria", "y/01 Aria Tureck"), [Tags()] * 2, "Aria"),
        (("Kinderszenen/Track 01", "Kinderszenen/Track 02"), [Tags()] * 2, "Kinderszenen"),
    ],
)
def test_names(paths, tags, name):
    named = [replace(ALL[key], path=Path(f"/{p}.wav"), tags=t) for key, p, t in zip("ab", paths, tags, strict=True)]
    assert grouped("ab", recordings=named)["ab"].name == name


@pytest.mark.parametrize(("seconds", "gap", "count"), [(900, 2, 1), (900, 15, 2), (2400, 2, 2)])
def test_a_general_pause_parts_no_movement_but_applause_and_the_gaps_of_a_cd_do(seconds, gap, count):
    recordings = [made_up_recording(Path(f"/{name}.wav"), 10 * seconds) for name in "ab"]
    rows = np.array([(1, t, t + 10, 0, t, t + 10) for t in range(0, seconds, 10)], float)
    breaks = np.array([(number, 450, 450 + gap) for number in range(2)], float)
    assert len(group_works(recordings, same_music(SharedPassages(recordings, [0, 1], rows, breaks)))) == count


def test_a_last_repeat_that_nobody_shares_belongs_to_the_piece_though_silence_follows():
    links, silence = np.array([[0, 0.0, 28, 1, 0, 30]]), np.array([[46.0, 48.2]])
    assert _extent(links, 0, 48, silence, 48) == (0, 46)


def test_variations_that_sound_alike_stay_apart_where_their_score_is_known():
    first, second = (PlayedScore(Path("/s.mxl"), names, tuple(map(whole, names))) for names in ("ab", "c"))
    assert list(grouped("ab bc", scores=[first, second])) == ["ab", "c"]
