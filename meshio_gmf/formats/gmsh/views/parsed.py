"""Read parsed views: ``View "name" { ST(coordinates){values}; ... };``."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ....elements.kinds import Kind, lagrange
from ....errors import GmfError, warn
from ....numbers.streams import numbers_in
from ....runtime.text import decode
from ..element_types import from_gmsh_order
from ..schemes import Scheme, at_nodes, checked_scheme
from .elements import KINDS, RANKS, Elements, View

# A pattern that starts with plain letters is found many times faster than one that starts with \b.
_STRING = rb'"[^"]*"'
_COMMENT_OR_STRING = re.compile(rb"(?s)(" + _STRING + rb")|//[^\r\n]*|/\*.*?(?:\*/|\Z)")
_VIEW = re.compile(rb'View(?<!\wView)\s*"([^"]*)"\s*\{')
_VIEW_END = re.compile(rb";\s*\}\s*;?")
_ELEMENT = re.compile(rb"\b([SVT][PLTQSHIY]2?)\s*\(([^(){};]*)\)\s*\{([^{};]*)\}\s*;")
_LABEL = re.compile(rb'T(?<!\wT)[23]\s*\([^()]*\)\s*\{(?:\s*"[^"]*"\s*,?)*\s*\}\s*;')
_TIME = re.compile(rb"TIME(?<!\wTIME)\s*\{([^{}]*)\}\s*;")
_MATRIX = re.compile(rb"\{((?:\s*\{[^{}]*\}\s*,?)+)\s*\}")
_SCHEME = re.compile(rb"INTERPOLATION_SCHEME(?<!\w{21})\b([^;]*);")
# A view's schemes are for the first of these shapes that it has.
_SCHEME_ORDER = "LTQSIYH"


def parse_views(text: bytes, label: str) -> list[View]:
    if b"/" in text:
        text = _COMMENT_OR_STRING.sub(rb"\1", text)
    text, labels = _LABEL.subn(b"", text)
    if labels:
        warn(f"{label}: left out {labels} text labels")
    views = []
    for title, body in _bodies(text, label):
        where = f"{label}: view {title!r}"
        times = [numbers_in(each, "r", where, b",").tolist() for each in _TIME.findall(body)]
        schemes = [_schemes(each, where) for each in _SCHEME.findall(body)]
        body = _TIME.sub(b"", _SCHEME.sub(b"", body) if schemes else body)
        elements = list(_elements(body, schemes[-1] if schemes else [], where))
        views.append(View(title, times[-1] if times else [], elements))
    return views


def _bodies(text: bytes, label: str) -> Iterator[tuple[str, bytes]]:
    view = _VIEW.search(text)
    if view is None:
        raise GmfError(f'{label}: expected View "name" {{ ... }};')
    while view is not None:
        following = _VIEW.search(text, view.end())
        rest = b";" + text[view.end() : following.start() if following else len(text)]
        end = _VIEW_END.search(rest)
        if end is None:
            raise GmfError(f"{label}: the view {decode(view[1])!r} has no end: it is truncated")
        yield decode(view[1]), rest[: end.start()] + b";"
        view = following


def _schemes(text: bytes, where: str) -> list[Scheme]:
    """That of the values, and perhaps that of the coordinates."""
    where = f"{where}, INTERPOLATION_SCHEME"
    rows = [re.findall(rb"\{([^{}]*)\}", matrix) for matrix in _MATRIX.findall(text)]
    if len(rows) not in (2, 4) or _MATRIX.sub(b"", text).strip():
        raise GmfError(f"{where}: expected two or four matrices of plain numbers")
    matrices = [_table(np.array(each, object), where) for each in rows]
    return [checked_scheme(*pair, where) for pair in zip(matrices[::2], matrices[1::2])]


def _elements(body: bytes, schemes: list[Scheme], where: str) -> Iterator[Elements]:
    parts = _ELEMENT.split(body)
    other = b"".join(parts[::4]).strip(b"; \t\r\n")
    if other:
        raise GmfError(
            f"{where}: expected an element of plain numbers, found {decode(other[:40])!r}"
        )
    found = np.array(parts[1:], object).reshape(-1, 4)
    codes = [code.decode() for code in dict.fromkeys(found[:, 0])]
    schemed = next((each for each in _SCHEME_ORDER if any(c[1] == each for c in codes)), "")
    for code in codes:
        own, here = found[found[:, 0] == code.encode()], f"{where}, {code}"
        kind, width = KINDS[code[1]], RANKS[code[0]]
        kind = lagrange(kind.shape, 2) if code.endswith("2") and kind.shape.dimension else kind
        stated = iter(schemes if code[1] == schemed else ())
        for_values, for_places = next(stated, None), next(stated, None)
        nodes, count = (len(s.coefficients if s else kind.nodes) for s in (for_places, for_values))
        coordinates, values = (_table(own[:, part], here) for part in (1, 2))
        if coordinates.shape[1] != 3 * nodes or values.shape[1] % (count * width):
            raise GmfError(
                f"{where}: {code} needs {3 * nodes} coordinates and a multiple of "
                f"{count * width} values, not {coordinates.shape[1]} and {values.shape[1]}"
            )
        by_node = values.reshape(len(own), -1, count, width).swapaxes(1, 2)
        nodal, by_node = _on_nodes(kind, for_values, by_node, here)
        kind, places = _on_nodes(kind, for_places, coordinates.reshape(len(own), nodes, 3), here)
        yield Elements(kind, places, by_node, nodal)


def _on_nodes(
    kind: Kind, scheme: Scheme | None, values: np.ndarray, where: str
) -> tuple[Kind, np.ndarray]:
    if scheme is None:
        return kind, from_gmsh_order(kind, values)
    return at_nodes(kind.shape, scheme, values, where)


def _table(lists: np.ndarray, where: str) -> np.ndarray:
    text = b";".join(lists)
    marks = np.frombuffer(text, np.uint8)
    ends = np.append(np.flatnonzero(marks == ord(";")), len(marks))
    commas = np.diff(np.flatnonzero(marks == ord(",")).searchsorted(ends), prepend=0)
    values = numbers_in(text.replace(b",", b" ").replace(b";", b" "), "r", where)
    if np.ptp(commas) or len(values) != len(lists) * (commas[0] + 1):
        raise GmfError(f"{where}: expected lists of plain numbers, all of one length")
    return values.reshape(len(lists), -1)
