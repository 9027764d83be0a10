"""Run the benchmark and print Markdown tables. Exits with an error if any results differ."""

from __future__ import annotations

import argparse
import os
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

from . import growth, race

PARTS = {
    "peers": race.report,
    "memory": growth.report_memory,
    "vtk": growth.report_vtk,
    "blocks": growth.report_small,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every size")
    parser.add_argument("--folder", help="where the files go; needs 8 GB at scale 1")
    options = parser.parse_args()
    packages = ("numpy", "meshio", "meshioplusplus", "pymeshb", "vtk")
    print(f"{platform.machine()}, {os.cpu_count()} CPUs, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in packages))
    for name in options.only or PARTS:
        with tempfile.TemporaryDirectory(dir=options.folder) as folder:
            PARTS[name](Path(folder), options.scale)


if __name__ == "__main__":
    main()
