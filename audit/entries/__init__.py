"""The audit log of groups and games."""
