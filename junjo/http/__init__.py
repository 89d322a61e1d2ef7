"""The wire conventions that every API route shares."""
