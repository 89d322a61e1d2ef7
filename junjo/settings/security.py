"""Running behind a TLS proxy."""
