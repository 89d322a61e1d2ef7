"""What lets a game client call Junjo directly: tokens, sign-in and the limits on one player."""
