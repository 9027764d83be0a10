"""Conversion: what each format needs, and the formats that meshio lacks."""
