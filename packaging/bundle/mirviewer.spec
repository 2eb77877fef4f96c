# What goes into the bundle. make_bundle.py draws the icons and runs PyInstaller on this file.
import importlib.util
import re
import sys
import tomllib
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

root = Path(SPECPATH).parents[1]
icons = Path(workpath).parent
sys.path.insert(0, str(root))
from mirviewer import __version__

# All are named, because commands, heavy modules and the child processes' functions are imported by name or on first use.
modules = {
    ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted((root / "mirviewer").rglob("*.py"))
    if path.name != "__main__.py"
}
# numba keeps compiled code in our cache folder only for functions whose source file exists.
kernels = [name for name, path in modules.items() if "cache=True" in path.read_text(encoding="utf-8")]
dependencies = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
dependencies.append("vamphost")
if not importlib.util.find_spec("vampyhost"):
    sys.exit('The host of Vamp plug-ins is missing: pip install --constraint packaging/constraints.txt ".[bundle]"')
licences = {folder for each in dependencies for folder in copy_metadata(re.match(r"[\w-]+", each)[0], recursive=True)}
licences |= set(collect_data_files("onnxruntime", includes=["LICENSE", "ThirdPartyNotices.txt"]))

shipped = [
    (str(path), str("mirviewer" / path.parent.relative_to(root)))
    for folder in ("resources", "docs")
    for path in (root / folder).rglob("*.*")
    if "generator" not in path.relative_to(root).parts
]

# Optional imports of our dependencies, which would come along from a developer's environment. readline is GPL.
unwanted = """
    IPython PIL _pytest charset_normalizer cupy curses dask distributed h5py jinja2 librosa matplotlib mypy pandas
    psutil pygments pytest readline rich setuptools tkinter torch tornado yaml
""".split()
# Of Linux's libraries, only those that a desktop may lack or have in another version. The rest (ALSA, fontconfig,
# GTK, OpenGL) must be the user's own, as they load the system's drivers, plug-ins and configuration.
brought_along = "bz2 crypto db- ffi jack lzma mpdec portaudio sqlite3 ssl xcb- xkbcommon".split()

analysis = Analysis(
    [str(root / "packaging/bundle/launch.py")],
    pathex=[str(root)],
    datas=[*shipped, *licences, *collect_data_files("verovio"), *collect_data_files("swift_f0")],  # fonts, a model
    hiddenimports=list(modules),
    excludes=unwanted,
    module_collection_mode=dict.fromkeys(kernels, "py"),
)
if sys.platform == "linux":
    analysis.exclude_system_libraries([f"lib{name}*" for name in brought_along])
archive = PYZ(analysis.pure)

# By name, whether each has a console. Windows needs one program for commands and one that opens no console.
programs, icon = {
    "win32": ({"mirviewer": True, "mirviewer-window": False}, str(icons / "mirviewer.ico")),
    "darwin": ({"mirviewer": False}, str(icons / "mirviewer.icns")),
}.get(sys.platform, ({"mirviewer": True}, None))
executables = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in programs.items()
]
folder = COLLECT(*executables, analysis.binaries, analysis.datas, name="mirviewer", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="mirviewer.app",
        icon=icon,
        bundle_identifier="org.mirviewer.mirviewer",
        version=__version__,
        info_plist={
            "LSApplicationCategoryType": "public.app-category.music",
            "NSHighResolutionCapable": True,
            "NSMicrophoneUsageDescription": "To find the tune that you sing or hum.",
        },
    )
