"""Counts that background work keeps, so that a report need not read the rows that it is about."""
