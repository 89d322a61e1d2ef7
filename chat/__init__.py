"""Channels, direct messages and the word filter."""
