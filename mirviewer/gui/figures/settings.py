"""What the user chooses for a figure."""

from dataclasses import dataclass

from mirviewer.features.settings import Settings, setting


@dataclass(frozen=True)
class FigureSettings(Settings):
    width: int = setting(
        170, "Width", "A journal's column is about 85 mm wide, and its page 170 mm", limits=(40, 600), unit="mm"
    )
    height: int = setting(0, "Height", "At 0 it follows from the panels", limits=(0, 600), unit="mm")
    type_size: int = setting(
        8,
        "Type size",
        "Of all labels, when the figure is printed at its size",
        choices={size: f"{size} pt" for size in (6, 7, 8, 9, 10, 12, 14, 18)},
    )
    resolution: int = setting(
        300,
        "Resolution",
        "Of a PNG, and of the pictures within an SVG or PDF",
        choices={dpi: f"{dpi} dpi" for dpi in (150, 300, 600)},
    )
    columns: int = setting(1, "Arrangement", "", choices={1: "One above the other", 2: "In two columns"})
    colours: str = setting(
        "colour",
        "Colours",
        "In grey, pictures are black on white and lines are told apart by their dashes",
        choices={"colour": "Colour", "grey": "Grey"},
    )
    headings: str = setting(
        "names",
        "Headings",
        "Letters let a caption refer to each panel",
        choices={"names": "Recording and panels", "panels": "Panels", "letters": "Letters only", "none": "None"},
    )
    selection: str = setting("shown", "Selection", "", choices={"shown": "Shown", "hidden": "Hidden"})
