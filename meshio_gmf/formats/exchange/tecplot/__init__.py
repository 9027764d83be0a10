"""Tecplot text files (.dat): a zone of all cells, then a zone for each reference of the faces."""

from ...record import Format
from .reader import read
from .writer import write

FORMATS = [Format("tecplot", read, write)]
