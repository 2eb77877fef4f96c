"""The form of `mirviewer analyze`."""

from itertools import groupby
from typing import Any

from mirviewer.common.times import format_time
from mirviewer.form.model import Form


def fields(form: Form) -> dict[str, Any]:
    parts = (vars(part) for level in form for part in level)
    return {"form": [{name.removeprefix("is_"): value for name, value in each.items()} for each in parts]}


def as_lines(answer: dict[str, Any]) -> dict[str, str]:
    if "form" not in answer:
        return {}
    levels = groupby(answer["form"], lambda part: part["level"])
    lines = (", ".join(f"{format_time(each['start'], 1)} {each['label']}" for each in parts) for _, parts in levels)
    return {"form": "\n".join(lines) or "none"}
