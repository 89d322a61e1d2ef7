"""The reports, which return plain data in the shape of the wire, and the tallies that make them quick."""
