"""The example in examples/clan-hall, as `junjo serve --demo` runs it."""
