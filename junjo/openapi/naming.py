"""Names in the schema, all derived from names in the code."""

import re

from junjo.text import camel_case

_PLACEHOLDER = re.compile(r"[<{](?:\w+:)?(\w+)[>}]")

# Viewsets that are filed under something other than their own plural.
_TOPICS = {
    **dict.fromkeys(["catalog", "check", "override"], "permissions"),
    **dict.fromkeys(["counter description", "counter ranking", "transaction"], "counters"),
    **dict.fromkeys(["feed", "group audit"], "audit log"),
    **dict.fromkeys(["block", "friend request", "friend tag", "friends list"], "friends"),
    **dict.fromkeys(["channel", "conversation", "message"], "chat"),
    **dict.fromkeys(["mute", "player report"], "moderation"),
    "config": "games",
    **dict.fromkeys(["event feed", "stream"], "events"),
    **dict.fromkeys(["inbox", "user"], "players"),
    **dict.fromkeys(["job", "kind", "policy"], "policies"),
    "sign in": "tokens",
    "who am i": "keys",
}


def path_template(route: str) -> str:
    """`/v1/groups/<group_id>` is `/v1/groups/{groupId}`."""
    return _PLACEHOLDER.sub(lambda found: f"{{{camel_case(found[1])}}}", route)


def operation_id(viewset: type, action: str) -> str:
    """`AdminMemberViewSet.kick` is `admin_member_kick`."""
    subject = _words(viewset)
    verb = action.removeprefix("partial_").split("_")
    return "_".join(subject + verb[verb[0] == subject[-1] :])


def tag_of(viewset: type, path: str) -> str:
    """The surface, then the viewset's subject, unless the viewset names its own `schema_tag`."""
    if hasattr(viewset, "schema_tag"):
        return viewset.schema_tag
    if not path.startswith("/v1/"):
        return "Server"
    words = " ".join(_words(viewset))
    subject = words.removeprefix("admin ")
    return f"{'Game' if subject == words else 'Admin'}: {_TOPICS.get(subject, subject + 's')}"


def _words(viewset: type) -> list[str]:
    return [word.lower() for word in re.findall("[A-Z][^A-Z]*", viewset.__name__.removesuffix("ViewSet"))]
