"""What earlier releases kept among the user's settings, and now belongs to a piece of work."""

import configparser
import json
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from mirviewer.library.home import Home
from mirviewer.project.kinds import DRUM_LABEL
from mirviewer.project.project import id_by_place
from mirviewer.project.records import LOCATION, Address
from mirviewer.project.workspace.model import Workspace
from mirviewer.rhythm.groove.kit import LABELS

_DRUM_METHOD = "groove/method"


def former_setting(home: Home, key: str) -> Any:
    """Read without Qt, as a command may be the first to need it. None if there is no such setting."""
    settings = configparser.ConfigParser(interpolation=None, strict=False)
    with suppress(configparser.Error, ValueError):
        settings.read(home.data / "settings.ini", "utf-8")
        return json.loads(re.sub(r'\\(.)|"', lambda found: found[1] or "", settings.get(*key.split("/"))))
    return None


def with_former_drums(workspace: Workspace, home: Home, *, takes_all: bool = False) -> Workspace:
    """Before format 3 the method and the labels were the user's own, by path. Only the collection `takes_all`."""
    if workspace.version >= 3:
        return workspace
    records, settings, labels = dict(workspace.records), dict(workspace.settings), former_setting(home, "groove/labels")
    ids = {path: address.subjects[0] for address, path in records.items() if address.kind == LOCATION.name}
    for name, own in labels.items() if isinstance(labels, dict) else ():
        if isinstance(own, dict) and (takes_all or Path(name) in ids):
            subjects = (ids.get(Path(name)) or id_by_place(Path(name)),)
            records[Address(LOCATION.name, subjects)] = Path(name)
            records |= {Address(DRUM_LABEL.name, subjects, k): label for k, label in own.items() if label in [*LABELS]}
    if isinstance(method := former_setting(home, _DRUM_METHOD), str):
        settings.setdefault(_DRUM_METHOD, method)
    return replace(workspace, records=records, settings=settings)
