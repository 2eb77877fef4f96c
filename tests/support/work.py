"""The user's work, set and looked at from below the window."""

from contextlib import contextmanager

import numpy as np

from mirviewer.project.kinds import LAYER
from mirviewer.project.layers import Layers
from mirviewer.project.study import Study


@contextmanager
def study(**options):
    """Its messages are in `said`."""
    said = []
    with Study(said.append, said.append, **options) as opened:
        opened.said = said
        yield opened


def all_layers(project):
    """By the recording's id."""
    layers = Layers(project)
    return {key: tuple(each.layer for each in layers.of(key)) for (key,) in project.subjects_of(LAYER)}


def hidden_layers(project):
    heads = {key: project.group(LAYER, key).values() for (key,) in project.subjects_of(LAYER)}
    return {key: names for key, own in heads.items() if (names := {each.name for each in own if each.is_hidden})}


def set_layers(user, layers):
    """In place of the shown recording's, as one step."""
    app, recording = user.app, user.state.recording
    with user.state.history.as_one_step("Set"):
        for own in app.layers.of(recording):
            app.editor.do("", app.layers.deleting(recording, own))
        app.annotator.store.add("", {recording: layers})


def choose_item(user, lane, row):
    store = user.app.annotator.store
    store.choose(next(place for place, each in store.lanes.items() if each.layer.name == lane), [row])


def move_item(user, lane, row, time):
    choose_item(user, lane, row)
    user.app.annotator.marking.move(np.array([row]), np.array([time]), np.array([time]))
