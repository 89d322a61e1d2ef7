"""Trusting the identity tokens of other services."""
