"""Reading a group's channels. Direct messages have no screen: they show only as a report's evidence."""

from typing import Any

from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from chat.models import Message, Thread
from chat.queries.messages import message_page
from chat.services.deleting import delete_message
from console.actions import ActionView, Done
from console.fields import LineField
from console.forms import FilterForm
from console.paging import PAGE_SIZE
from console.scopes import InGroup
from console.screens.tabs import GroupTab
from games.actors import Actor
from groups.models import Group
from groups.rules.policy import Policy, find_policy
from junjo.errors import NotFound
from operators.models import OperatorRole


class ChannelPosition(FilterForm):
    channel = LineField("Channel", required=False, strip=False)
    before = LineField("Before", required=False)


class ChatTab(GroupTab):
    role, tab, template, filter_form = OperatorRole.MODERATOR, "chat", "group/chat", ChannelPosition

    def context(self) -> dict[str, Any]:
        self.filters.check_valid()
        channels = (find_policy(self.game.id, self.group.kind) or Policy()).channels
        if not channels:
            return {}
        name = self.filters.chosen.get("channel") or next(iter(channels))
        if name not in channels:
            return {"channels": channels}
        thread_id, cursor = Thread.id_of_channel(self.group.id, name), self.filters.chosen.get("before")
        page = message_page(self.game.id, thread_id, None, limit=PAGE_SIZE, cursor=cursor, after=None)
        self._record_reading(name, len(page["items"]))
        shown = Message.objects.shown().filter(id__in=[one["id"] for one in page["items"]])
        return {
            "channels": channels,
            "channel": name,
            "rule": channels[name],
            "lines": list(shown.select_related("author__profile").order_by("-number")),
            "older": page["nextCursor"],
        }

    def _record_reading(self, channel: str, count: int) -> None:
        actor, action = Actor.console(self.operator.username), OperationAction.CHANNEL_READ
        with recorded(actor, action, "group", self.group.name, game_id=self.game.id) as entry:
            entry.details = {"groupId": self.group.id, "channel": channel, "messages": count}


class DeleteMessage(InGroup, ActionView):
    role, tab, op, target_type = OperatorRole.MODERATOR, "chat", OperationAction.MESSAGE_DELETE, "message"
    label, submit, title, destructive = "Delete", "Delete the message", "Delete this message?", True
    explanation = "The group's audit log will say that you deleted it."
    for_deleted_groups = True

    @cached_property
    def message(self) -> Message:
        return self.find(Message.objects.shown().exclude(group_id=None), "message")

    @cached_property
    def group(self) -> Group:
        group = Group.objects.select_related("game").filter(id=str(self.message.group_id)).first()
        if group is None:
            raise NotFound("this message does not exist, or no longer does")
        return group

    def target_name(self) -> str:
        return self.message.id

    def consequences(self) -> list[str]:
        author = self.message.user_id or "the game's server"
        return [f"A message of {author} in {self.message.channel} vanishes for everyone."]

    def perform(self) -> Done:
        delete_message(self.message, actor=self.actor)
        return Done("The message was deleted.")
