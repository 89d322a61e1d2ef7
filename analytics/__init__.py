"""The five reports. Each aggregates in SQL and returns plain data, in the shape of the wire."""
