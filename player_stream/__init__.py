"""One stream for each player: their groups' events, their inbox, and who comes and goes."""
