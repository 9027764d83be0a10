"""Reference shapes, node lattices, node orders and bases. Knows nothing of files."""
