"""Who may read and write a group's channels."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.utils.functional import cached_property

from chat.models import Thread
from chat.queries.unread import unread_counts
from chat.wire import ChannelWire
from games.viewer import Viewer
from groups.access.lookups import access_group
from groups.models import Group, KindPolicy, Member, Override
from groups.models.permissions import CHAT_PERMISSION
from groups.rules.authority import Authority
from groups.rules.needs import missing_permission, not_a_member
from groups.rules.policy import ChannelRule, Policy
from junjo import clock
from junjo.db.expiry import in_force
from junjo.db.prepared import NOW, Param, Prepared
from junjo.errors import JunjoError, Muted, NotFound


def _group_query() -> Prepared[Any]:
    rules = KindPolicy.objects.filter(game_id=OuterRef("game_id"), kind=OuterRef("kind")).values("rules")
    member = Member.objects.active().filter(group=OuterRef("pk"), user_id=Param("user"))
    denial = Override.with_expired.filter(
        in_force(NOW),
        member__group=OuterRef("pk"),
        member__user_id=Param("user"),
        permission=CHAT_PERMISSION,
        granted=False,
    )
    group = Group.objects.live().filter(game_id=Param("game"), id=Param("id"))
    return Prepared(
        group.only("game", "kind", "visibility", "owner_user_id").annotate(
            rules=Subquery(rules),
            player_id=Subquery(member.values("player_id")),
            member_since=Subquery(member.values(since=Coalesce("returned_at", "joined_at"))),
            is_muted=Exists(denial),
            muted_until=Subquery(denial.values("expires_at")),
        )
    )


_GROUP = _group_query()


class ChannelAccess:
    """What one player, or with `user_id` None the server, may do in a group's channels as of now."""

    def __init__(self, game_id: str, group_id: str, user_id: str | None, *, is_client: bool = False) -> None:
        group = _GROUP.first(game=game_id, id=group_id, user=user_id)
        if group is None:
            raise NotFound("group not found")
        self.group, self.user_id, self.policy = group, user_id, Policy.stored(group.rules)
        # None unless they are an active member.
        self.player_id: str | None = group.player_id
        if is_client and not (self.player_id and self.policy.clients):
            access_group(Viewer.player(game_id, str(user_id)), group_id)
        elif user_id is not None:
            group.check_not_hidden(is_member=lambda: self.player_id is not None)

    @property
    def rules(self) -> dict[str, ChannelRule]:
        return self.policy.channels or {}

    def may_read(self, name: str) -> bool:
        return next(self._denials(name, writing=False), None) is None

    def thread_id(self, name: str, *, writing: bool = False) -> str:
        """Raises unless the channel exists, and they may use it."""
        for denial in self._denials(name, writing=writing):
            raise denial
        return Thread.id_of_channel(self.group.id, name)

    def channels(self) -> list[ChannelWire]:
        threads = {name: self.thread_id(name) for name in self.rules if self.may_read(name)}
        unread: dict[str, int] = {}
        if self.user_id and self.player_id and threads:
            unread = unread_counts(
                threads.values(),
                game_id=self.group.game_id,
                user_id=self.user_id,
                player_id=self.player_id,
                since=self.group.member_since,
            )
        return [
            {
                "name": name,
                "canWrite": next(self._denials(name, writing=True), None) is None,
                "unread": unread.get(thread_id, 0),
            }
            for name, thread_id in threads.items()
        ]

    def _denials(self, name: str, *, writing: bool) -> Iterator[JunjoError]:
        if name not in self.rules:
            yield NotFound("channel not found")
        elif self.user_id is not None and self.player_id is None:
            yield not_a_member()
        elif self.user_id is not None:
            rule = self.rules[name]
            for permission in (rule.get("read"), rule.get("write") if writing else None):
                if permission is not None and permission in self._lacking:
                    yield missing_permission(permission)
            if writing and self.group.is_muted:
                yield Muted("in this group", expires_at=clock.iso(self.group.muted_until))

    @cached_property
    def _lacking(self) -> list[str]:
        """One query for all the channels, and none until one of them asks for a permission."""
        return Authority(self.group, self.policy, str(self.user_id)).lacks(self.policy.channel_permissions)
