"""Proving that the logs are as they were written, and pruning them. docs/seal-format.md has the format."""
