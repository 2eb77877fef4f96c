"""Vamp plug-ins to test with: the SDK's examples where they are installed, and one that is compiled here."""

import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support.music import RATE, sine

EXAMPLE, ODD = "vamp:vamp-example-plugins", "vamp:odd:odd"
CLICK_TIMES = [0.5, 1.0, 1.5, 2.0, 2.5]

_HOST = importlib.util.find_spec("vampyhost")
EXAMPLES_FILE = next(Path("/usr/lib").glob("*/vamp/vamp-example-plugins.so"), None) if sys.platform == "linux" else None

host = pytest.mark.skipif(not _HOST, reason="the extra 'vamp' is not installed")
examples = pytest.mark.skipif(not (_HOST and EXAMPLES_FILE), reason="the extra 'vamp' or vamp-examples is missing")


def clicks():
    samples = sine(1000, 3, amplitude=0.001).astype(np.float32)  # the detector sees no rise from utter silence
    for time in CLICK_TIMES:
        samples[round(time * RATE) :][:200] = np.random.default_rng(0).uniform(-0.8, 0.8, 200)
    return samples


def install_odd_plugin(folder, monkeypatch, name="odd", *flags):
    """In a folder that is then the only one searched."""
    if not (_HOST and sys.platform == "linux" and shutil.which("cc")):
        pytest.skip("building a plug-in needs Linux, a C compiler and the extra 'vamp'")
    headers, source = Path(_HOST.origin).with_name("vamp-plugin-sdk"), Path(__file__).with_name("odd_plugin.c")
    subprocess.run(["cc", "-shared", "-fPIC", f"-I{headers}", *flags, source, "-o", folder / f"{name}.so"], check=True)
    monkeypatch.setenv("VAMP_PATH", str(folder))
