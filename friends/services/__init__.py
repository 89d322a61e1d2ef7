"""Writes. Each locks the players whom it concerns, and stores its events with the change."""
