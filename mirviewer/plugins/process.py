"""The process in which plug-ins are loaded. This program's own never loads one."""

import importlib.util
import sys

from mirviewer.common.child_process import ChildProcess
from mirviewer.plugins.model import PluginError


class PluginProcess(ChildProcess):
    """Its errors are worded to follow the name of a plug-in or a library."""

    not_started = "could not be given a process ({cause})"
    crashed = "crashed"
    hung = "gave no answer for {seconds} s, and was stopped"
    out_of_memory = "ran out of memory"
    failed = "failed ({cause})"

    def __init__(self) -> None:
        if importlib.util.find_spec("vampyhost") is None:
            raise PluginError(_how_to_get_the_host())
        super().__init__()


def _how_to_get_the_host() -> str:
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    command = f"{python} -m pip install --prefer-binary vamphost"
    return f"Vamp plug-ins need a host, mirviewer's extra 'vamp'; to get it, run: {command}"
