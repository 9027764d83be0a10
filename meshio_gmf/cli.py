"""The meshio-gmf command: arguments and printing."""

from __future__ import annotations

import argparse
import json
import os
import sys
import time
from collections.abc import Sequence
from typing import Any, NoReturn

from . import __version__, convert, paraview_setup
from .codec import progress
from .elements.orders import ORDER_NAMES
from .errors import one_line, warnings_to
from .reports.checkup import check
from .reports.summary import summarize

_PROGRAM = "meshio-gmf"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=_PROGRAM, description="Work with .mesh, .meshb, .sol and .solb files.")
    parser.add_argument("--version", action="version", version=f"{_PROGRAM} {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    for name, run, text in (
        ("info", _info, "print the version, keywords, counts and fields"),
        ("check", _check, "report what a solver would trip on"),
    ):
        command = commands.add_parser(name, help=text, description=text)
        command.add_argument("file")
        command.add_argument("--json", action="store_true", help="print JSON")
        command.set_defaults(run=run)

    text = "convert to or from any format that meshio knows"
    command = commands.add_parser("convert", help=text, description=text)
    command.add_argument("source", metavar="IN")
    command.add_argument("target", metavar="OUT", help=".msh means Gmsh; .pvd takes a series")
    command.add_argument("--to", metavar="FORMAT", help="the format of OUT")
    command.add_argument("--from", dest="from_", metavar="FORMAT", help="the format of IN")
    command.add_argument(
        "--solution", action="append", metavar="FILE", help="read this in place of the companion"
    )
    command.add_argument("--ref", metavar="NAME", help="the array that holds the references")
    command.add_argument("--format-version", type=int, choices=range(1, 5), help="of a GMF target")
    command.add_argument("--node-order", choices=ORDER_NAMES, help="of cells with no Ordering")
    command.add_argument("--strict", action="store_true", help="make every warning an error")
    command.set_defaults(run=_convert)

    text = "start ParaView with the plugin, or export the plugin"
    command = commands.add_parser("paraview", help=text, description=text)
    command.add_argument("files", nargs="*", metavar="FILE")
    command.add_argument("--export", metavar="DIR", help="write a self-contained plugin folder")
    command.add_argument("--executable", metavar="PATH", help="the ParaView to start")
    command.set_defaults(run=_paraview)
    return parser


def _shown(text: str) -> str:
    """Names come from files: keep their control characters off the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _print_summary(summary: dict[str, Any]) -> None:
    print(_shown("{file}: {encoding}, version {version}, dimension {dimension}".format(**summary)))
    for keyword, count in summary["keywords"].items():
        print(f"  {keyword:<36} {count:>12}")
    for field in summary["fields"]:
        nodal = ", degree {degree}, {nodes} nodes".format(**field) if "nodes" in field else ""
        print(_shown("  field {name}: {type} in {keyword}".format(**field)) + nodal)
    if "companion" in summary:
        _print_summary(summary["companion"])


def _info(options: argparse.Namespace) -> int:
    summary = summarize(options.file)
    if options.json:
        print(json.dumps(summary, indent=2))
    else:
        _print_summary(summary)
    return 0


def _check(options: argparse.Namespace) -> int:
    report = check(options.file)
    if options.json:
        print(json.dumps(report, indent=2))
        return int(not report["ok"])
    for level in ("error", "warning", "note"):
        for text in report[f"{level}s"]:
            print(_shown(f"{level}: {text}"))
    for program, verdict in report["programs"].items():
        if verdict["accepts"]:
            print(f"{program}: accepts this version and encoding")
        else:
            print(f"{program}: no, {verdict['reason']}")
    print(
        _shown(
            f"{options.file}: {len(report['errors'])} errors, {len(report['warnings'])} warnings"
        )
    )
    return int(not report["ok"])


def _convert(options: argparse.Namespace) -> int:
    convert(
        options.source,
        options.target,
        options.to,
        source_format=options.from_,
        solutions=options.solution,
        ref=options.ref,
        version=options.format_version,
        node_order=options.node_order,
        strict=options.strict,
    )
    return 0


def _paraview(options: argparse.Namespace) -> int:
    if options.export is None:
        return paraview_setup.launch(options.files, options.executable)
    plugin = paraview_setup.export(options.export)
    print(f"Load {plugin} through Tools > Manage Plugins, or set PV_PLUGIN_PATH={plugin.parent}")
    print(f"Debian's ParaView 5.11 also needs PYTHONPATH={plugin.parent / 'startup'}")
    return 0


class _Terminal:
    """Standard error: messages, and a progress bar once work has lasted a moment."""

    _WIDTH = 30

    def __init__(self) -> None:
        self._next_drawing = time.monotonic() + 0.3
        self._drawn = False

    def progress(self, what: str, fraction: float) -> None:
        if sys.stderr.isatty() and time.monotonic() >= self._next_drawing:
            bar = "#" * round(fraction * self._WIDTH)
            sys.stderr.write(f"\r[{bar:<{self._WIDTH}}] {fraction:4.0%} {what:<40}")
            sys.stderr.flush()
            self._next_drawing, self._drawn = time.monotonic() + 0.1, True

    def clear(self) -> None:
        if self._drawn:
            sys.stderr.write("\r" + " " * (self._WIDTH + 48) + "\r")
            self._drawn = False

    def say(self, level: str, text: str) -> None:
        self.clear()
        print(_shown(f"{_PROGRAM}: {level}: {text}"), file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    terminal = _Terminal()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings_to(lambda text: terminal.say("warning", text)):  # noqa: SIM117
            with progress.reporting(terminal.progress):
                status = options.run(options)
        terminal.clear()
        sys.stdout.flush()
        return int(status)
    except BrokenPipeError:
        # The reader has gone, as with `| head`; keep the final flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        terminal.say("error", "interrupted")
        return 130
    except Exception as error:
        terminal.say("error", one_line(error))
        return 1
