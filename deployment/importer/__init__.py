"""Importing the PostgreSQL database of the original Junjo.

Rows are converted, never replayed through the services, which would change times and emit events.
"""
