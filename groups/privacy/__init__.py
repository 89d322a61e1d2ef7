"""A player's data: finding, exporting and erasing it."""
