"""Exact conversion between rows of numbers and text, a chunk at a time."""

from .formatting import format_rows
from .parsing import parse_rows
from .tokens import PADDING, BadNumber

__all__ = ["PADDING", "BadNumber", "format_rows", "parse_rows"]
