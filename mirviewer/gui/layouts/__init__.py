"""The layouts, a folder each. Each folder's `__init__` declares it; the rest is imported when it is first entered."""

import importlib

from mirviewer.gui.layout import Layout

# In the order of their tabs.
_FOLDERS = ("find", "score", "performances", "harmony", "rhythm")

LAYOUTS: tuple[Layout, ...] = tuple(importlib.import_module(f"{__name__}.{name}").LAYOUT for name in _FOLDERS)
