"""Reports by players, and mutes in the whole game."""
