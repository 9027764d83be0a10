"""Start ParaView with the plugin, or export the plugin as a folder of its own."""

from __future__ import annotations

import argparse
import glob
import json
import os
import shutil
import subprocess
from pathlib import Path

from ..codec.names import split_name
from ..errors import GmfError
from ..gmf.files.companions import step_of
from .reporting import print_lines

SUMMARY = "start ParaView with the plugin, or export the plugin"

_PACKAGE = Path(__file__).resolve().parents[1]
_PLUGIN_FILE = "GammaMeshFormat.py"
_USUAL_PLACES = (
    "/Applications/ParaView*.app/Contents/MacOS/paraview",
    "C:/Program Files/ParaView*/bin/paraview.exe",
)


def plugin_folder() -> Path:
    installed = _PACKAGE / "_paraview_plugin"
    return installed if installed.is_dir() else _PACKAGE.parent / "paraview_plugin"


def export(folder: str) -> Path:
    """Write the plugin with its own copy of the package; returns the file to load."""
    target = Path(folder).resolve()
    package = target / _PACKAGE.name
    if package == _PACKAGE or target == plugin_folder() or _PACKAGE in (target, *target.parents):
        raise GmfError(f"{folder}: export to a folder outside the package itself")
    if package.exists():
        if not (target / _PLUGIN_FILE).is_file():
            raise GmfError(f"{package} exists and is not an earlier export; choose another folder")
        shutil.rmtree(package)
    skipped = shutil.ignore_patterns("__pycache__", "_paraview_plugin")
    shutil.copytree(plugin_folder(), target, ignore=skipped, dirs_exist_ok=True)
    shutil.copytree(_PACKAGE, package, ignore=skipped)
    return target / _PLUGIN_FILE


def environment() -> dict[str, str]:
    """This environment, with the plugin and the cure for Debian's 5.11 added."""
    variables = dict(os.environ)
    folders = {"PV_PLUGIN_PATH": plugin_folder(), "PYTHONPATH": plugin_folder() / "startup"}
    for name, folder in folders.items():
        variables[name] = os.pathsep.join(filter(None, (str(folder), variables.get(name))))
    return variables


def _series(paths: list[str]) -> list[list[str]]:
    """Files that differ only in their step number make one reader, as in ParaView's dialog."""
    groups: dict[object, list[str]] = {}
    for path in paths:
        os.stat(path)
        stem, number = step_of(path)
        key = path if number is None else (stem, split_name(path).extension)
        groups.setdefault(key, []).append(os.path.abspath(path))
    return list(groups.values())


def launch(paths: list[str], program: str | None) -> int:
    found = shutil.which(program or "paraview")
    if found is None and program is None:
        found = max((path for place in _USUAL_PLACES for path in glob.glob(place)), default=None)
    if found is None:
        raise GmfError(f"{program or 'paraview'} was not found; name it with --executable")
    command, variables = [found], environment()
    if paths:
        # The names travel as data, never as part of a script or a command line.
        variables["MESHIO_GMF_OPEN"] = json.dumps(_series(paths))
        command.append(f"--script={plugin_folder() / 'startup' / 'open_gmf_files.py'}")
    return subprocess.call(command, env=variables)


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs="*", metavar="FILE")
    command.add_argument("--export", metavar="DIR", help="write a self-contained plugin folder")
    command.add_argument("--executable", metavar="PATH", help="the ParaView to start")


def run(options: argparse.Namespace) -> int:
    if options.export is None:
        return launch(options.files, options.executable)
    plugin = export(options.export)
    print_lines(
        [
            f"Load {plugin} through Tools > Manage Plugins, or set PV_PLUGIN_PATH={plugin.parent}",
            f"Debian's ParaView 5.11 also needs PYTHONPATH={plugin.parent / 'startup'}",
        ]
    )
    return 0
