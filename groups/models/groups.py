from collections.abc import Callable
from typing import Any, Self

from django.db import models
from django.db.models import Exists, F, OuterRef, Q

from games.models import Game
from groups.models.members import Member, Status
from groups.models.properties import PropertiesField, PropertyValue
from junjo.db.fields import ExactTextField, Identified, JsonTextField
from junjo.errors import NotFound
from junjo.names.folding import fold
from junjo.names.lookalikes import name_keys

AWAITS_INDEXING = ~Q(indexed_name=F("folded_name"))


class Visibility(models.TextChoices):
    PUBLIC = "public"
    INVITE_ONLY = "invite-only"
    SECRET = "secret"


# What no ranking lists.
UNRANKED = Q(visibility=Visibility.SECRET.value) | Q(soft_deleted_at__isnull=False)
IS_FULL = Q(max_members__isnull=False, member_count__gte=F("max_members"))
# Columns that no response shows, which a page need not read.
UNSHOWN_OF_GROUP = (
    *("folded_name", "indexed_name", "name_key", "scripts", "skeleton", "folded_skeleton"),
    *("founder_role_id", "deleted_by_owner", "is_gone", "last_event_number", "last_audit_at"),
)


def is_not_secret() -> Q:
    """For queries. `Group.check_not_hidden` is the same rule for a group in hand."""
    return ~Q(visibility=Visibility.SECRET)


def is_open_to_outsiders() -> Q:
    """They may join it, or ask to. A secret group takes no requests, whatever its flag says."""
    return Q(visibility=Visibility.PUBLIC) | Q(is_not_secret(), accepts_requests=True)


def has_active_member(user_id: Any) -> Exists:
    return Exists(Member.objects.filter(group=OuterRef("pk"), user_id=user_id, status=Status.ACTIVE))


class NameKeyField(ExactTextField):
    """The one of the name's `NameKeys` that the field is named after. `save` and `bulk_create` fill it in."""

    def pre_save(self, model_instance: Any, add: bool) -> str:
        setattr(model_instance, self.attname, key := getattr(name_keys(model_instance.name), self.attname))
        return key


class GroupQuerySet(models.QuerySet["Group"]):
    def live(self) -> Self:
        return self.filter(soft_deleted_at=None)

    def visible_to(self, user_id: str) -> Self:
        return self.filter(is_not_secret() | has_active_member(user_id))

    def search(self, text: str) -> Self:
        """Reads every name. For a page of the newest, `groups.queries.search` has an index."""
        return self.filter(folded_name__contains=fold(text))

    def with_room(self, has_room: bool) -> Self:
        return self.filter(~IS_FULL if has_room else IS_FULL)


class PresentGroupManager(models.Manager["Group"]):
    def get_queryset(self) -> GroupQuerySet:
        return GroupQuerySet(self.model, using=self._db).filter(is_gone=False)


GroupManager = PresentGroupManager.from_queryset(GroupQuerySet)


class Group(Identified):
    game = models.ForeignKey(Game, models.CASCADE, related_name="groups", db_index=False)
    kind = ExactTextField()
    name = ExactTextField()
    folded_name = ExactTextField()
    # The folded name under which the search index lists the group.
    indexed_name = ExactTextField(default="", db_default="", editable=False)
    name_key = NameKeyField(default="", db_default="", editable=False)
    scripts = NameKeyField(null=True, editable=False)
    skeleton = NameKeyField(null=True, editable=False)
    folded_skeleton = NameKeyField(null=True, editable=False)
    # An operator has changed the name, so until then no player may.
    name_locked_until = models.DateTimeField(null=True, editable=False)
    visibility = ExactTextField(choices=Visibility, default=Visibility.INVITE_ONLY)
    metadata = JsonTextField(default=dict)
    # Each has a `PropertyEntry` too. `properties` has those that are shown.
    stored_properties = PropertiesField(null=True, editable=False)
    requirements = JsonTextField(null=True, editable=False)
    # Any text, as the protocol has it. It counts only while it names one of the group's roles.
    default_role_id = ExactTextField(null=True)
    # Always an active member's.
    owner_user_id = ExactTextField(null=True)
    # The role that moves with the ownership, if the group was made from a template that has one.
    founder_role_id = ExactTextField(null=True)
    parent = models.ForeignKey("self", models.SET_NULL, null=True, related_name="children")
    # A player's token cannot change any other parent. Null until a parent is next set.
    parent_set_by_player = models.BooleanField(null=True)
    passcode_hash = models.TextField(null=True)
    max_members = models.PositiveIntegerField(null=True)
    accepts_requests = models.BooleanField(default=False)
    created_at = models.DateTimeField()
    updated_at = models.DateTimeField()
    version = models.BigIntegerField(default=1, db_default=1)
    soft_deleted_at = models.DateTimeField(null=True)
    # Only then may a player restore it.
    deleted_by_owner = models.BooleanField(default=False, db_default=False)
    # Deleted for good, but too large to remove at once. It counts as soft-deleted too.
    is_gone = models.BooleanField(default=False, db_default=False)

    # Kept under the row's lock by groups.services.change.
    member_count = models.PositiveIntegerField(default=0)
    last_event_number = models.BigIntegerField(default=0)
    last_audit_at = models.DateTimeField(null=True)

    objects = GroupManager()
    with_gone = GroupQuerySet.as_manager()

    bulky_field = "metadata"

    class Meta:
        constraints = [
            models.CheckConstraint(condition=~Q(parent=F("id")), name="group_not_own_parent"),
            models.CheckConstraint(condition=Q(visibility__in=Visibility.values), name="group_visibility"),
        ]
        indexes = [
            models.Index(fields=["game", "created_at", "id"], name="group_newest"),
            models.Index(fields=["game", "folded_name", "id"], name="group_by_name"),
            models.Index(fields=["game", "member_count", "id"], name="group_by_member_count"),
            models.Index(fields=["game", "kind", "name_key"], name="group_by_name_key"),
            models.Index(fields=["skeleton", "game", "kind", "scripts"], name="group_by_skeleton"),
            models.Index(
                fields=["folded_skeleton", "game", "kind", "scripts"], name="group_by_folded_skeleton"
            ),
            models.Index(
                fields=["game", "created_at", "id", "folded_name"],
                name="group_awaits_indexing",
                condition=AWAITS_INDEXING,
            ),
            models.Index(fields=["game"], name="group_unranked", condition=UNRANKED),
            models.Index(fields=["id"], name="group_gone", condition=Q(is_gone=True)),
            models.Index(
                fields=["soft_deleted_at"], name="group_deleted", condition=Q(soft_deleted_at__isnull=False)
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def check_not_hidden(self, *, is_member: Callable[[], bool] = lambda: False) -> None:
        """To anyone but its active members, a secret group is one that does not exist."""
        if self.visibility == Visibility.SECRET and not is_member():
            raise NotFound("group not found")

    @property
    def properties(self) -> dict[str, PropertyValue]:
        return self.stored_properties.shown if self.stored_properties else {}

    @property
    def has_passcode(self) -> bool:
        return self.passcode_hash is not None

    @property
    def is_full(self) -> bool:
        return self.max_members is not None and self.member_count >= self.max_members


class DeletedGroup(Identified):
    """The last name of a group that is gone for good, under which its history stays in the feeds."""

    game = models.ForeignKey(Game, models.CASCADE, related_name="+")
    name = ExactTextField()
    # Whether players may still be told of its end depends on this. An earlier release did not keep it.
    kind = ExactTextField(null=True)
    deleted_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
