import re
from pathlib import Path

import pytest
from PySide6.QtCore import QUrl

from mirviewer.common.resources import DOCS
from mirviewer.gui.help.guide import GUIDE, GuideWindow


def test_the_guide_opens_with_fitted_pictures_and_follows_links(start):
    user = start()
    user.choose("User Guide")
    reader = user.window.findChild(GuideWindow).reader
    user.qtbot.waitExposed(reader)
    assert "mirviewer" in reader.toPlainText()
    assert "\ufffc" in reader.toPlainText() and reader.document().idealWidth() <= reader.viewport().width()
    reader.setSource(QUrl("../reference/figures.md#the-window"))
    assert reader.verticalScrollBar().value() > reader.verticalScrollBar().maximum() / 2
    reader.backward()
    assert Path(reader.source().toLocalFile()) == GUIDE


@pytest.mark.parametrize("page", sorted(DOCS.rglob("*.md")), ids=lambda page: str(page.relative_to(DOCS)))
def test_every_link_leads_to_a_page_that_is_shipped(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = (page.parent / name).resolve() if name else page
        assert target.is_file() and DOCS in target.parents, name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]
