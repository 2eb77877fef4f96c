"""Finding libraries of plug-ins. These functions run in the child process."""

import ctypes
import os
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

import vampyhost

from mirviewer.common.child_process import ChildError

_ENDING = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
_API_VERSION = 2


class _DescriptorHead(ctypes.Structure):
    _fields_ = (("api_version", ctypes.c_uint), ("identifier", ctypes.c_char_p))


def search_folders() -> list[Path]:
    """Those of VAMP_PATH, or else the usual ones. The host is told of them too."""
    folders: list[str] = vampyhost.get_plugin_path()
    if sys.platform == "linux" and not os.environ.get("VAMP_PATH"):  # the host lacks those of distributions
        folders += [f"/usr/lib/{getattr(sys.implementation, '_multiarch', '')}/vamp", "/usr/lib64/vamp"]
        os.environ["VAMP_PATH"] = os.pathsep.join(folders)
    return list(dict.fromkeys(map(Path, filter(None, folders))))


def libraries() -> dict[str, Path]:
    """By the name that their plug-ins bear. Of two with one name, the first in the search counts."""
    found: dict[str, Path] = {}
    for folder in search_folders():
        with suppress(OSError):
            for path in sorted(folder.iterdir()):
                if path.suffix.lower() == _ENDING and not path.name.startswith("."):
                    found.setdefault(path.name.partition(".")[0].lower(), path.absolute())
    return found


def identifiers_in(library: Path) -> list[str]:
    """The host can only list all libraries at once, and then a single bad one would hide the rest."""
    try:
        descriptor_at = ctypes.CDLL(str(library)).vampGetPluginDescriptor
    except OSError as error:
        raise ChildError(f"cannot be loaded ({str(error).removeprefix(f'{library}: ')})") from None
    except AttributeError:  # a helper of the libraries beside it
        return []
    descriptor_at.restype, identifiers = ctypes.POINTER(_DescriptorHead), []
    for index in count():
        if not (descriptor := descriptor_at(_API_VERSION, index)):
            break
        identifiers.append(descriptor.contents.identifier.decode(errors="replace"))
    return identifiers
