"""Bytes to keyword blocks and back. Knows nothing of cells."""
