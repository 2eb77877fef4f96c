import ast
import subprocess
import sys
from pathlib import Path

import mirviewer

# These run before there is a second thread, or load no part of scipy.
UNLOCKED = {
    "__init__.py",
    "cli/main.py",
    "cli/window.py",
    "audio/output.py",
    "audio/reader.py",
}
UNLOCKED.add("gui/figures/actions.py")
UNLOCKED |= {"score/reading/notation.py", "score/engraving/outlines.py"}  # in the engraver's process
MEETING = """if True:
    import threading
    from concurrent.futures import ThreadPoolExecutor
    import numpy as np
    from mirviewer.features import filter_bank, pitch, spectrum
    from mirviewer.similar.projection import principal_components
    from mirviewer.gui.search import warm_up
    import sys
    assert "scipy" not in sys.modules
    values = np.random.default_rng(0).random((3000, 600), np.float32)
    doors = [
        lambda: spectrum.magnitudes(values, size=1024),
        pitch._grid_weights,
        lambda: principal_components(values, 2),
        lambda: warm_up._load(None),
    ]
    start = threading.Barrier(len(doors))
    with ThreadPoolExecutor(len(doors)) as pool:
        list(pool.map(lambda door: (start.wait(), door()), doors))
    print("scipy.fft" in sys.modules, "scipy.sparse" in sys.modules, "scipy.linalg" in sys.modules)
"""


def unlocked_imports(node, in_function=False):
    if isinstance(node, ast.With) and ast.unparse(node.items[0]) == "import_lock":
        return
    if in_function and isinstance(node, ast.Import | ast.ImportFrom):
        yield node.lineno
    for child in ast.iter_child_nodes(node):
        yield from unlocked_imports(child, in_function or isinstance(node, ast.FunctionDef))


def test_every_import_inside_a_function_holds_the_lock():
    root = Path(mirviewer.__file__).parent
    found = {
        path.relative_to(root).as_posix()
        for path in root.rglob("*.py")
        if any(unlocked_imports(ast.parse(path.read_text(encoding="utf-8"))))
    }
    assert found == UNLOCKED


def test_threads_may_enter_scipy_by_different_doors():
    assert subprocess.check_output([sys.executable, "-c", MEETING], text=True, timeout=120) == "True True True\n"
