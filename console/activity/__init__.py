"""Audit entries as people read them: as sentences, as differences, and as a spreadsheet."""
