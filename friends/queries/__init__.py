"""Reads. None takes a lock."""
