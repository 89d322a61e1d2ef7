"""Writes. Each runs inside `change.changing`, which audits and announces it."""
