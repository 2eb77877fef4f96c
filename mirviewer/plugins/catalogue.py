"""The plug-ins that are installed."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mirviewer.common.child_process import ChildError
from mirviewer.common.errors import printable
from mirviewer.common.progress import Progress, no_progress
from mirviewer.plugins.model import PREFIX, Plugin, PluginError, PluginRequest
from mirviewer.plugins.process import PluginProcess

_PATIENCE_SECONDS = 20


@dataclass(frozen=True)
class InstalledPlugins:
    plugins: tuple[Plugin, ...]
    problems: tuple[str, ...]  # one for each library or plug-in that had to be left out
    folders: tuple[Path, ...]  # where they were looked for

    @property
    def advice(self) -> str:
        """For when there are none."""
        folders = ", ".join(map(printable, self.folders))
        return f"No Vamp plug-ins were found in {folders}. Put some there, or name their folder in VAMP_PATH."


def installed_plugins(progress: Progress = no_progress) -> InstalledPlugins:
    """Raises `PluginError` without the host."""
    plugins, problems = list[Plugin](), list[str]()
    with PluginProcess() as process:
        folders = _ask(process, "The host of Vamp plug-ins", "libraries:search_folders", progress=progress)
        libraries = _ask(process, "The host of Vamp plug-ins", "libraries:libraries", progress=progress)
        for done, (library, path) in enumerate(libraries.items()):

            def wait(_: float, share: float = done / len(libraries)) -> None:
                progress(share)

            wait(0)
            try:
                identifiers = _ask(process, printable(path), "libraries:identifiers_in", path, progress=wait)
            except PluginError as error:
                problems.append(str(error))
                continue
            for name in sorted(f"{PREFIX}{library}:{each}" for each in identifiers):
                try:
                    plugins.append(_ask(process, name, "describing:describe", name, progress=wait))
                except PluginError as error:
                    problems.append(str(error))
    return InstalledPlugins(tuple(plugins), tuple(problems), tuple(folders))


def plugin_request(name: str, settings: Mapping[str, float | str]) -> PluginRequest:
    """Only that plug-in's library is loaded. Raises ValueError for a wrong name or setting, and `PluginError`."""
    parts = name.removeprefix(PREFIX).split(":")
    if not name.startswith(PREFIX) or len(parts) not in (2, 3) or not all(parts):
        raise ValueError(f"'{name}' is not of the form {PREFIX}LIBRARY:PLUGIN or {PREFIX}LIBRARY:PLUGIN:OUTPUT")
    library, identifier = parts[0].lower(), parts[1]
    with PluginProcess() as process:
        libraries = _ask(process, "The host of Vamp plug-ins", "libraries:libraries")
        if not (path := libraries.get(library)):
            raise ValueError(f"no library '{library}' is installed; there are: {', '.join(libraries) or 'none'}")
        if identifier not in (known := _ask(process, printable(path), "libraries:identifiers_in", path)):
            raise ValueError(f"{library} has no plug-in '{identifier}'; it has: {', '.join(sorted(known)) or 'none'}")
        name = f"{PREFIX}{library}:{identifier}"
        plugin: Plugin = _ask(process, name, "describing:describe", name)
    return PluginRequest(plugin, plugin.output(*parts[2:]), plugin.checked(settings))


def _ask(
    process: PluginProcess, subject: str, function: str, *arguments: object, progress: Progress = no_progress
) -> Any:
    try:
        return process.call(f"{__package__}.{function}", *arguments, progress=progress, patience=_PATIENCE_SECONDS)
    except ChildError as error:
        raise PluginError(f"{subject} {error}") from None
