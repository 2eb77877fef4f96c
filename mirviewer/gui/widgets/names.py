"""How to show users' text without Qt taking it for markup."""

import html


def tooltip(*lines: str) -> str:
    return "<qt>" + "<br>".join(html.escape(line) for line in lines if line) + "</qt>"


def menu_text(text: str) -> str:
    return text.replace("&", "&&").replace("\t", " ")
