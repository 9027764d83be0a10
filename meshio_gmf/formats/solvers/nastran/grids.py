"""GRID cards, and the coordinate systems that their coordinates are in."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....errors import GmfError
from ...text.numbering import Numbering, stated_once
from ..decks.frames import Frame, axes_from, from_cylindrical, from_spherical
from .cards import Cards

_SHAPES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "R": lambda points: points,
    "C": from_cylindrical,
    "S": from_spherical,
}
SYSTEM_CARDS = tuple(f"CORD{way}{shape}" for way in "12" for shape in _SHAPES)
_LONGEST_CHAIN = 100
_BLANK = -(2**63)


class Grids(NamedTuple):
    numbering: Numbering
    # For each point, the system that its coordinates are in; 0 is the basic one.
    systems: np.ndarray
    coordinates: np.ndarray


class _Definition(NamedTuple):
    """The origin, a point on z, and a point in the plane xz, each in some system."""

    card: str
    systems: np.ndarray
    coordinates: np.ndarray


class Stated(NamedTuple):
    """The fields of some GRID cards."""

    numbers: np.ndarray
    systems: np.ndarray
    coordinates: np.ndarray


def stated_grids(cards: Cards) -> Stated:
    numbers, systems = cards.numbers("GRID", "i", 0, 2, blank=_BLANK).T
    return Stated(numbers, systems, cards.numbers("GRID", "r", 2, 3))


def grids_of(stated: list[Stated], others: list[Cards], path: str) -> Grids:
    if not stated:
        raise GmfError(f"{path}: there are no GRID cards")
    numbers, systems, coordinates = map(np.concatenate, zip(*stated))
    defaults = (c.numbers("GRDSET", "i", 1, 1)[0, 0] for c in others if "GRDSET" in c.by_name)
    systems[systems == _BLANK], numbers[numbers == _BLANK] = next(defaults, 0), 0
    if numbers.min() < 1:
        raise GmfError(f"{path}: GRID: expected a number from 1, found {numbers.min()}")
    kept = stated_once(numbers, np.column_stack([systems, coordinates]), f"{path}: GRID")
    return Grids(Numbering(numbers[kept]), systems[kept], coordinates[kept])


def basic_points(others: list[Cards], grids: Grids, path: str) -> np.ndarray:
    definitions = _definitions(others, grids, path)
    frames: dict[int, Frame] = {}

    def in_basic(systems: np.ndarray, local: np.ndarray, chain: tuple[int, ...]) -> np.ndarray:
        points = local.copy()
        for system in np.unique(systems[systems != 0]).tolist():
            frame, own = frame_of(system, chain), systems == system
            points[own] = frame.placed(_SHAPES[definitions[system].card[-1]](local[own]))
        return points

    def frame_of(system: int, chain: tuple[int, ...]) -> Frame:
        if system not in definitions:
            raise GmfError(f"{path}: no CORD1 or CORD2 card defines the system {system}")
        card, systems, coordinates = definitions[system]
        where = f"{path}: {card} {system}"
        if system in chain:
            raise GmfError(f"{where}: the system is defined by way of itself")
        if len(chain) >= _LONGEST_CHAIN:
            raise GmfError(f"{where}: more than {_LONGEST_CHAIN} systems rest on one another")
        if system not in frames:
            origin, on_z, in_xz = in_basic(systems, coordinates, (*chain, system))
            axes = axes_from(on_z - origin, in_xz - origin, where)
            frames[system] = Frame(origin, axes[[1, 2, 0]])
        return frames[system]

    return in_basic(grids.systems, grids.coordinates, ())


def _definitions(others: list[Cards], grids: Grids, path: str) -> dict[int, _Definition]:
    stated: list[tuple[int, _Definition]] = []
    for cards, card in ((c, card) for c in others for card in SYSTEM_CARDS if card in c.by_name):
        if card.startswith("CORD2"):
            points = cards.numbers(card, "r", 2, 9).reshape(-1, 3, 3)
            for (system, base), own in zip(cards.numbers(card, "i", 0, 2).tolist(), points):
                stated.append((system, _Definition(card, np.full(3, base), own)))
            continue
        # One card may define two systems.
        table = cards.numbers(card, "i", 0, 8).reshape(-1, 4)
        table = table[table[:, 0] != 0]
        grids.numbering.renumber(table[:, 1:], f"{path}: {card}")
        for system, *rows in table.tolist():
            stated.append((system, _Definition(card, grids.systems[rows], grids.coordinates[rows])))
    definitions = dict(stated)
    for system, definition in stated:
        if not all(np.all(one == other) for one, other in zip(definition, definitions[system])):
            raise GmfError(f"{path}: the system {system} is defined in two ways")
    return definitions
