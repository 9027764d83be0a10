"""What the commands info and check find, as plain data."""
