from datetime import timedelta
from typing import Self

from django.db import models
from django.db.models import Q

from games.models import Player
from junjo.db.fields import ExactTextField, Identified, JsonTextField

# How long the text of a message that its author has deleted is kept, so that it can still be reported.
REPORTABLE_AFTER_DELETION = timedelta(days=1)


class Thread(models.Model):
    """The messages of one channel, or between two players. Its lock, not the group's, puts them in order.

    The first message makes the row. Since a post locks no group, the group's id is plain text.
    """

    id = ExactTextField(primary_key=True)
    game_id = ExactTextField(db_index=True)
    group_id = ExactTextField(null=True, db_index=True)
    last_number = models.BigIntegerField()

    @staticmethod
    def id_of_channel(group_id: str, name: str) -> str:
        return f"{group_id}/{name}"

    @staticmethod
    def id_of_pair(one: Player, other: Player) -> str:
        return "+".join(sorted([one.id, other.id]))


class MessageQuerySet(models.QuerySet["Message"]):
    def shown(self) -> Self:
        return self.filter(deleted_at=None)


class Message(Identified):
    """A deleted message keeps its row until it expires, so that cursors and markers can still name it."""

    # Without a constraint, a post cannot fail the deletion of its group. Retention takes what is left over.
    thread = models.ForeignKey(
        Thread, models.CASCADE, related_name="messages", db_index=False, db_constraint=False
    )
    # Counts from 1 in each thread, in commit order.
    number = models.BigIntegerField()
    # Null for the server's own.
    author = models.ForeignKey(Player, models.CASCADE, null=True, related_name="messages", db_index=False)
    # What the thread and the author say, again, so that a page needs no join.
    game_id = ExactTextField()
    group_id = ExactTextField(null=True)
    channel = ExactTextField(null=True)
    user_id = ExactTextField(null=True)
    to_user_id = ExactTextField(null=True)
    # The only copy outside reports: events, deliveries and remembered responses are joined with it.
    text = models.TextField(null=True)
    data = JsonTextField(null=True)
    created_at = models.DateTimeField()
    deleted_at = models.DateTimeField(null=True)

    objects = MessageQuerySet.as_manager()

    bulky_field = "text"

    class Meta:
        indexes = [
            models.Index(fields=["thread", "number"], name="message_in_order"),
            # So that a page does not walk over deleted messages, of which there can be any number.
            models.Index(fields=["thread", "number"], condition=Q(deleted_at=None), name="message_shown"),
            models.Index(fields=["thread", "created_at", "number"], name="message_by_time"),
            models.Index(fields=["author", "created_at"], name="message_by_author"),
            models.Index(fields=["game_id", "created_at"], name="message_by_age"),
            models.Index(
                fields=["deleted_at"],
                condition=Q(deleted_at__isnull=False, text__isnull=False),
                name="message_kept_for_reports",
            ),
        ]


class ReadMarker(models.Model):
    """The number of the last message that a player has read in a thread."""

    thread = models.ForeignKey(
        Thread, models.CASCADE, related_name="markers", db_index=False, db_constraint=False
    )
    player = models.ForeignKey(Player, models.CASCADE, related_name="+")
    number = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["thread", "player"], name="marker_unique")]


class Conversation(models.Model):
    """`player`'s side of a thread of direct messages. The other side is a second row."""

    thread = models.ForeignKey(Thread, models.CASCADE, related_name="sides", db_index=False)
    player = models.ForeignKey(Player, models.CASCADE, related_name="+", db_index=False)
    other = models.ForeignKey(Player, models.CASCADE, related_name="+")
    # Ids rise with time, so this orders a player's list and is its cursor.
    last_message_id = ExactTextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["thread", "player"], name="conversation_unique")]
        indexes = [models.Index(fields=["player", "last_message_id"], name="conversation_latest")]
