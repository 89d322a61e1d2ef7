"""The operations log."""

from junjo import environment as env

OPERATIONS_RETENTION_DAYS = env.integer("JUNJO_OPERATIONS_RETENTION_DAYS", 0, maximum=36_500)
