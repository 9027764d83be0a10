"""Run the benchmark and print Markdown tables. Exits with an error if any results differ."""

from __future__ import annotations

import argparse
import os
import platform
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from . import commands, conversions, growth, race, scaling

PARTS: dict[str, Callable[[Path, float], None]] = {
    "peers": race.report,
    "memory": growth.report_memory,
    "vtk": growth.report_vtk,
    "blocks": growth.report_small,
    "export": conversions.report_export,
    "import": conversions.report_import,
    "others": conversions.report_others,
    "polyhedra": conversions.report_polyhedra,
    "scaling": scaling.report,
    "startup": commands.report_startup,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[*PARTS, "history"], action="append")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every size")
    parser.add_argument("--folder", help="where the files go; needs 8 GB at scale 1")
    parser.add_argument("--older", type=Path, help="a checkout that `history` compares with")
    options = parser.parse_args()
    parts = dict(PARTS)
    parts["history"] = partial(commands.report_history, older=options.older)
    packages = ("numpy", "meshio", "meshioplusplus", "pymeshb", "vtk", "gmsh")
    print(f"{platform.machine()}, {os.cpu_count()} CPUs, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in packages))
    for name in options.only or parts:
        with tempfile.TemporaryDirectory(dir=options.folder) as folder:
            parts[name](Path(folder).resolve(), options.scale)


if __name__ == "__main__":
    main()
