"""Vamp plug-ins."""

from collections.abc import Mapping

from mirviewer.annotations.layers import Layer
from mirviewer.api.common import PathLike, warn
from mirviewer.common.errors import FileError, printable
from mirviewer.features.feature import Feature
from mirviewer.library.importing.scan import absolute
from mirviewer.plugins.catalogue import installed_plugins, plugin_request
from mirviewer.plugins.model import Plugin
from mirviewer.plugins.running import run_request


def list_plugins() -> list[Plugin]:
    """The installed Vamp plug-ins with their parameters and outputs. One that cannot be loaded gives a warning."""
    installed = installed_plugins()
    for problem in installed.problems:
        warn(problem)
    return list(installed.plugins)


def run_plugin(file: PathLike, name: str, *, settings: Mapping[str, float | str] | None = None) -> Layer | Feature:
    """A layer, which `set_layer` can keep, or a `Feature` for an output that is a picture.

    `name` is vamp:LIBRARY:PLUGIN for the first output, or vamp:LIBRARY:PLUGIN:OUTPUT. A plug-in that crashes or hangs
    raises `FileError`.
    """
    path = absolute(file)
    result = run_request(path, plugin_request(name, settings or {}))
    for remark in result.remarks:
        warn(f"{printable(path)}: {remark}")
    if found := result.layer or result.picture:
        return found
    raise FileError(path, f"{result.name} gave no picture of it")
