"""Keyword blocks to one mesh of flat arrays and back. Every GMF meaning is decided here."""
