"""Reading XML from others, without its means of blowing up or of naming other files."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from xml.parsers import expat

from mirviewer.annotations.reading import MAX_ITEMS, Reading
from mirviewer.common.errors import FileError

_DEEPEST = 20
_MOST_TAGS = 3 * MAX_ITEMS


@dataclass(slots=True)
class Element:
    name: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def get(self, attribute: str, default: str = "") -> str:
        return self.attributes.get(attribute, default)

    def named(self, *names: str) -> list["Element"]:
        return [child for child in self.children if child.name in names]


def parse_xml(reading: Reading, text: str, root: str, wanted: Collection[str], title: str) -> Element:
    """The root. Elements that are not `wanted` are passed over; their children and text go to the one above."""
    if text.count("<") - text.count("</") > _MOST_TAGS:
        raise FileError(reading.path, f"it holds more XML elements than the limit of {_MOST_TAGS:,}")
    top, parser = Element(root, {}, 1), expat.ParserCreate()
    open_elements: list[Element] = []
    body = text.lstrip()  # nothing may come before the XML declaration
    blank_lines = text[: len(text) - len(body)].count("\n")

    def place() -> str:
        return f"line {parser.CurrentLineNumber + blank_lines}"

    def start_doctype(name: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        if has_declarations:  # they can blow a few bytes up to gigabytes, or name other files
            raise reading.error(place(), "it declares XML entities or a document type of its own, which is not allowed")

    def start_element(name: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > _DEEPEST or (not open_elements and name != root):
            raise reading.error(place(), f"it is not {title}")
        element = open_elements[-1] if open_elements else top
        if name in wanted:
            element.children.append(element := Element(name, attributes, parser.CurrentLineNumber + blank_lines))
        open_elements.append(element)

    parser.buffer_text = True
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = start_doctype, start_element
    parser.EndElementHandler = lambda name: open_elements.pop()
    parser.CharacterDataHandler = lambda data: None if data.isspace() else open_elements[-1].texts.append(data)
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = re.sub(r"not well-formed \((.*)\)", r"\1", expat.ErrorString(error.code))
        raise reading.error(f"line {error.lineno + blank_lines}", f"it is not valid XML ({cause})") from error
    return top
