"""The shipped demo collection."""

import json
from pathlib import Path

from mirviewer.library.hits import Passage

RESOURCES = Path(__file__).resolve().parent.parent / "resources"
DEMO_FOLDER = RESOURCES / "demo"


def demo_query() -> Passage:
    query = json.loads((DEMO_FOLDER / "demo.json").read_text(encoding="utf-8"))["query"]
    return Passage(DEMO_FOLDER / query["file"], query["start"], query["end"])
