# What goes into the bundle. make_bundle.py draws the icons and runs PyInstaller on this file.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import copy_metadata

root = Path(SPECPATH).parents[1]
icons = Path(workpath).parent
sys.path.insert(0, str(root))
from mirviewer import __version__

# All are named, because commands and heavy modules are imported by name or on first use.
modules = {
    ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted((root / "mirviewer").rglob("*.py"))
    if path.name != "__main__.py"
}
# numba keeps compiled code in our cache folder only for functions whose source file exists.
kernels = [name for name, path in modules.items() if "cache=True" in path.read_text(encoding="utf-8")]
licences = [each for each in copy_metadata("mirviewer", recursive=True) if not each[1].startswith("mirviewer-")]

# Optional imports of our dependencies, which would come along from a developer's environment. readline is GPL.
unwanted = """
    IPython PIL _pytest cupy dask distributed h5py jinja2 librosa matplotlib mypy pandas psutil pygments pytest
    readline rich setuptools tkinter torch yaml
""".split()
# These must be the user's own, as they load the system's drivers, plug-ins and configuration.
of_the_system = ("libasound.so", "libfontconfig.so", "libfreetype.so", "libgcc_s.so", "libstdc++.so")

analysis = Analysis(
    [str(root / "packaging/bundle/launch.py")],
    pathex=[str(root)],
    datas=[(str(root / "mirviewer/resources"), "mirviewer/resources"), *licences],
    hiddenimports=list(modules),
    excludes=unwanted,
    module_collection_mode=dict.fromkeys(kernels, "py"),
)
binaries = [each for each in analysis.binaries if not each[0].startswith(of_the_system)]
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
folder = COLLECT(*executables, binaries, analysis.datas, name="mirviewer", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="mirviewer.app",
        icon=icon,
        bundle_identifier="org.mirviewer.mirviewer",
        version=__version__,
        info_plist={"LSApplicationCategoryType": "public.app-category.music", "NSHighResolutionCapable": True},
    )
