from django.db import models

from junjo.db.fields import ExactTextField


class NameIndexEntry(models.Model):
    """One n-gram of a group's name. `groups.queries.search` describes the index."""

    # From `junjo.names.ngrams`. A sample of the groups is entered again under the negated keys.
    key = models.BigIntegerField()
    group = models.ForeignKey("Group", models.CASCADE, related_name="+")
    # Copies of the group's, so that the index alone orders the entries and rules out most false matches.
    created_at = models.DateTimeField()
    # Empty if the name is too long to copy into each of its entries.
    folded_name = ExactTextField()

    class Meta:
        indexes = [
            models.Index(fields=["key", "created_at", "group", "folded_name"], name="name_index_newest")
        ]
