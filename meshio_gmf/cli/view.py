"""A quick look at a mesh, in a window or as a picture."""

from __future__ import annotations

import argparse
import os

from ..conversion.memory import read_file
from ..errors import GmfError, require
from ..runtime import progress
from .reporting import working

SUMMARY = "show a mesh with PyVista, or save a picture of it"


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument("--screenshot", metavar="OUT.png", help="save a picture; open no window")
    command.add_argument(
        "--field", metavar="NAME", help="the field to show, or medit:ref (default: the first)"
    )


def run(options: argparse.Namespace) -> int:
    if options.screenshot is not None and not options.screenshot.lower().endswith(".png"):
        raise GmfError(f"{options.screenshot}: the name of the picture must end in .png")
    require("pyvista")
    from ..bridges.picture.drawing import draw
    from ..bridges.picture.scene import scene_of

    name = os.path.basename(options.file)
    with working() as terminal:
        progress.report(f"Reading {name}", 0)
        mesh = read_file(options.file, None, None, False, None)
        progress.report("Drawing the picture", 0)
        draw(scene_of(mesh, options.field, options.file), name, options.screenshot, terminal.clear)
    return 0
