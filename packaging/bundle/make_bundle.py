"""Builds dist/mirviewer, a folder that runs without Python, for the system that this runs on."""

import argparse
import importlib.util
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
ICON = ROOT / "resources/mirviewer.svg"
_ICON_PIXELS = {"mirviewer.ico": 256, "mirviewer.icns": 1024}


def draw_icons(folder: Path) -> None:
    """In the formats of Windows and macOS. Linux takes the SVG."""
    for name, pixels in _ICON_PIXELS.items():
        image = QImage(pixels, pixels, QImage.Format.Format_ARGB32)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            QSvgRenderer(str(ICON)).render(painter)
        if not image.save(str(folder / name)):
            sys.exit(f"{folder / name}: the icon cannot be written")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="where the folder mirviewer is made")
    out = parser.parse_args().out
    if importlib.util.find_spec("PyInstaller") is None:
        sys.exit('PyInstaller is missing: pip install --constraint packaging/constraints.txt ".[bundle]"')
    with tempfile.TemporaryDirectory() as work:
        draw_icons(Path(work))
        options = ["--noconfirm", "--log-level=WARN", f"--distpath={out}", f"--workpath={work}"]
        if status := subprocess.call([sys.executable, "-m", "PyInstaller", *options, HERE / "mirviewer.spec"]):
            sys.exit(status)
    for_the_menu = [ICON, HERE / "mirviewer.desktop", HERE / "add-to-menu.sh"] if sys.platform == "linux" else []
    for path in (ROOT / "LICENSE", *for_the_menu):
        shutil.copy(path, out / "mirviewer")
    print(f"The bundle is in {out / 'mirviewer'}")


if __name__ == "__main__":
    main()
