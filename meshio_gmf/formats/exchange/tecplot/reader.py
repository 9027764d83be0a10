"""Read the zones of finite elements in a Tecplot text file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....elements.kinds import lagrange
from ....elements.shapes import WEDGE
from ....errors import DataError, GmfError, errors_about, warn
from ....geometry import orientation
from ....geometry.subsets import on_points
from ....geometry.topology.duplicates import first_of_points
from ....mesh.mesh import REF, Cells, Field, Mesh, free_name
from ....mesh.validation import check_indices
from ....runtime.text import decode
from ...record import Input
from ...text.lines import Span, first_width, lines_starting, with_bodies
from ...text.source import open_text
from ...text.tables import narrow, numbers_of
from ...zones import is_plain_name
from .zones import COLLAPSED, TAG, ZONE_TYPES

_MESHIOS_WEDGE = [0, 1, 4, 3, 2, 2, 5, 5]
# Any line but a comment and one of numbers.
_WORDS = rb"(?!(?:nan|inf|infinity)\b)(?!,\s*[-+.\d])[^\s\d#+.-]"
_RECORD = re.compile(
    r"(?i)(ZONE|VARIABLES|TITLE|FILETYPE|TEXT|GEOMETRY|CUSTOMLABELS|(?:DATASET|VAR)AUXDATA)\b(.*)"
)
_SETTING = re.compile(r'(\w+)\s*=\s*("[^"]*"|\([^()]*\)|[^\s,]+)')
_SHARED = ("VARSHARELIST", "CONNECTIVITYSHAREZONE", "PASSIVEVARLIST", "D")
_SHAPES = {name[2:]: shape for shape, name in ZONE_TYPES.items()}


class _Record(NamedTuple):
    word: str
    # What follows the word, on as many lines as it takes.
    text: str
    numbers: Span


def _records(path: str) -> list[_Record]:
    records: list[_Record] = []
    for line, body in with_bodies(lines_starting(open_text(path), _WORDS)):
        if found := _RECORD.fullmatch(decode(line)):
            records.append(_Record(found[1].upper(), found[2], body))
        elif records and not first_width(records[-1].numbers, b"#"):
            records[-1] = _Record(records[-1].word, f"{records[-1].text} {decode(line)}", body)
    return records


def read(source: Input) -> Sequence[Mesh]:
    path, records = source.path, _records(source.path)
    listed = next((each.text.partition("=")[2] for each in records if each.word == "VARIABLES"), "")
    variables: list[str] = []
    for name in re.findall(r'"[^"]*"|[^\s,"]+', listed):
        variables.append(free_name("_".join(name.strip('"').split()) or "unnamed", variables))
    zones = [
        ({key.upper(): value for key, value in _SETTING.findall(each.text)}, each.numbers)
        for each in records
        if each.word == "ZONE"
    ]
    if not zones:
        raise GmfError(f"{path}: there is no ZONE")
    if len({settings.get("SOLUTIONTIME") for settings, _ in zones} - {None}) > 1:
        warn(f"{path}: the {len(zones)} zones are at several times; only the first is read")
        del zones[1:]
    parts = []
    for number, (settings, numbers) in enumerate(zones, 1):
        try:
            with errors_about(path):
                parts.append(_zone(variables, settings, numbers, path))
        except GmfError as error:
            if not parts:
                raise
            warn(f"{path}: left out zone {number}: {str(error).removeprefix(f'{path}: ')}")
            continue
        title = settings.get("T", f"zone {number}").strip('"')
        if len(zones) > 1 and title != "cells" and not is_plain_name(title):
            for cells in parts[-1].cells:
                cells.sets[title] = np.arange(len(cells))
    return [parts[0] if len(parts) == 1 else _joined(parts, path)]


def _count(settings: dict[str, str], *keys: str) -> int:
    stated = next((settings[key] for key in keys if key in settings), "")
    if not re.fullmatch("[0-9]{1,18}", stated) or not int(stated):
        raise DataError(f"expected a number for the zone's {keys[0]}")
    return int(stated)


def _centred(settings: dict[str, str], count: int) -> list[bool]:
    """For each variable, whether it is on the cells."""
    if "NV" in settings and "VARLOCATION" not in settings:
        return [at >= _count(settings, "NV") for at in range(count)]
    lists = re.findall(r"(?i)\[([^\]]*)\]\s*=\s*CELLCENTERED", settings.get("VARLOCATION", ""))
    spans = re.findall(r"([0-9]{1,9})\s*(?:-\s*([0-9]{1,9}))?", ",".join(lists))
    return [any(int(a) <= at <= int(b or a) for a, b in spans) for at in range(1, count + 1)]


def _zone(variables: list[str], settings: dict[str, str], numbers: Span, label: str) -> Mesh:
    shape = _SHAPES.get(settings.get("ZONETYPE", settings.get("ET", "")).upper().removeprefix("FE"))
    if shape is None:
        raise DataError("our reader takes only zones of finite elements that are no polygons")
    if shared := [key for key in _SHARED if key in settings]:
        raise DataError(f"our reader takes no zone with {shared[0]}")
    points, count = _count(settings, "NODES", "N"), _count(settings, "ELEMENTS", "E")
    by_point = settings.get("DATAPACKING", settings.get("F", "")).upper().endswith("POINT")
    centred = [False] * len(variables) if by_point else _centred(settings, len(variables))
    nodal = [name for name, is_centred in zip(variables, centred) if not is_centred]
    axes = [next((n for n in pair if n in nodal), "") for pair in ("Xx", "Yy", "Zz")]
    if not all(axes[:2]):
        raise DataError("expected the variables X and Y at the nodes")
    sizes = [points * len(variables)] if by_point else [count if c else points for c in centred]
    runs = [*(("r", size) for size in sizes), ("i", count * len(shape.corners))]
    *arrays, nodes, rest = numbers_of(numbers, runs, b"#", label, commas=True)
    if len(rest) and "FACENEIGHBORCONNECTIONS" not in settings:
        raise DataError(f"a zone has {len(rest)} more numbers than its counts say")
    values = dict(zip(variables, arrays[0].reshape(points, -1).T if by_point else arrays))
    mesh = Mesh(np.column_stack([values.pop(name) for name in axes if name]))
    nodes -= 1
    cells = Cells(lagrange(shape, 1), nodes.reshape(count, -1))
    for name, own in values.items():
        (mesh if name in nodal else cells).data[name] = Field(own)
    if TAG in cells.data:
        with suppress(DataError):
            cells.data = {REF: Field(narrow(cells.data[TAG].values)), **cells.data}
            del cells.data[TAG]
    check_indices(replace(mesh, cells=[cells]), label)
    return replace(mesh, cells=_uncollapsed(cells, mesh.points))


def _uncollapsed(cells: Cells, points: np.ndarray) -> list[Cells]:
    blocks, left = [], np.ones(len(cells), bool)
    for shape, columns in (*COLLAPSED.items(), (WEDGE, _MESHIOS_WEDGE)):
        if shape.dimension == cells.dimension and len(columns) == cells.nodes.shape[1]:
            corners = cells.nodes[:, [columns.index(each) for each in range(len(shape.corners))]]
            rows = np.flatnonzero(left & (corners[:, columns] == cells.nodes).all(axis=1))
            own = replace(cells.take(rows), kind=lagrange(shape, 1), nodes=corners[rows])
            turn = columns is _MESHIOS_WEDGE and orientation.is_inside_out(own, points)
            blocks.append(orientation.mirror(own) if turn else own)
            left[rows] = False
    blocks.append(cells if left.all() else cells.take(np.flatnonzero(left)))
    return [replace(block, rows=slice(None)) for block in blocks if len(block)]


def _joined(parts: list[Mesh], label: str) -> Mesh:
    """A point of a later zone that is where an earlier point is, is that point."""
    if len({tuple(part.data) for part in parts}) > 1:
        raise GmfError(f"{label}: the zones differ in which variables are at the nodes")
    mesh = Mesh(np.concatenate([part.points for part in parts]))
    for name in parts[0].data:
        mesh.data[name] = Field(np.concatenate([part.data[name].values for part in parts]))
    first, own = first_of_points(mesh.points), np.arange(len(mesh.points))
    first[: len(parts[0].points)] = own[: len(parts[0].points)]
    for name, field in mesh.data.items():
        if not np.allclose(field.values[first], field.values, atol=0, equal_nan=True):
            warn(f"{label}: {name!r} differs where zones meet; the earlier zone's values are kept")
    numbers = (np.cumsum(first == own) - 1)[first]
    mesh.cells, start = list(parts[0].cells), len(parts[0].points)
    for part in parts[1:]:
        mesh.cells += [replace(cells, nodes=numbers[start:][cells.nodes]) for cells in part.cells]
        start += len(part.points)
    return on_points(mesh, np.flatnonzero(first == own))
