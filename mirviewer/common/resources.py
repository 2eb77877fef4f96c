"""Where the shipped files are: inside the package once it is installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE if (_PACKAGE / "resources" / "page.html").exists() else _PACKAGE.parent

RESOURCES, DOCS = _ROOT / "resources", _ROOT / "docs"
DEMO_FOLDER = RESOURCES / "demo"
