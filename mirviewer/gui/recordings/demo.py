"""The shipped demo collection."""

import json

from mirviewer.common.resources import DEMO_FOLDER
from mirviewer.library.search.hits import Passage


def demo_query() -> Passage:
    query = json.loads((DEMO_FOLDER / "demo.json").read_text(encoding="utf-8"))["query"]
    return Passage(DEMO_FOLDER / query["file"], query["start"], query["end"])
