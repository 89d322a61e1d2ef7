"""Proving that the logs are as they were written, and pruning them. docs/audit-seals.md has the format."""
